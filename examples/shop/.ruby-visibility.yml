# Marks the folder as a project of its own.
version: 1

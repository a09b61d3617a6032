export async function applySafeFixes(..._: unknown[]) {}

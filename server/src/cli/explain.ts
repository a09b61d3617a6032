export async function explain() {}

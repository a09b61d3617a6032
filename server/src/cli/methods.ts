export async function methods() {}

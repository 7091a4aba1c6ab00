/** What is on the disk is not what was written. The text names the place, and has no full stop. */
export class Damage extends Error {}

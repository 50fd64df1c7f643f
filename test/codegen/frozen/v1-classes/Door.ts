export class Locked extends Error {}

/**
 * @service
 * @binding.soap
 */
export class Door {
  /** @throws {Locked} */
  open(): void {
    throw new Locked('it is late');
  }
}

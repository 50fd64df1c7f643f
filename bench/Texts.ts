/**
 * @service
 * @binding.soap
 */
export class Texts {
  /** Holds its request for a while, as a method that asks a database does. */
  async measure(text: string): Promise<number> {
    await new Promise((resolve) => setTimeout(resolve, 100));
    return text.length;
  }
}

import { reserve } from './stock.js';

/**
 * @service
 * @binding.soap
 * @wsdl ../contracts/encoded.wsdl
 */
export class Encoded {
  reserve(item, amount, note, context) {
    return reserve(item, amount, note, context);
  }

  reverse(words) {
    return words.toReversed();
  }

  reverseRows(rows) {
    return rows.map((row) => row.toReversed());
  }

  transpose(grid) {
    return grid[0].map((_, column) => grid.map((row) => row[column]));
  }

  /** For each link, the index at which it first occurs, and the same for its next. */
  identify(links) {
    return links.flatMap((link) => [links.indexOf(link), links.indexOf(link.next)]);
  }

  /** Links that form a ring, with the first once more at the end. */
  ring(words) {
    const links = words.map((label) => ({ label }));
    for (const [index, link] of links.entries()) link.next = links[(index + 1) % links.length];
    return [...links, links[0]];
  }

  echoAny(value) {
    return value;
  }
}

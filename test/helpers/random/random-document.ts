import { XSI } from '../soap.js';
import { type Element, nameOf, type Particle, PREFIXES, type Type } from './random-schema.js';
import type { Dice } from './runs.js';
import { anyText } from './simple-types.js';

const escaped = (text: string) => text.replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);

/** The leaves that one pass through a particle meets. */
export function walk(dice: Dice, particle: Particle): Particle[] {
  const { kind, min, max, children } = particle;
  const once = () => {
    if (!children) return [particle];
    const chosen = kind === 'choice' ? [dice.pick(children)] : kind === 'all' ? dice.shuffled(children) : children;
    return chosen.flatMap((child) => walk(dice, child));
  };
  return dice.several(min, Math.min(max, min + 1 + Number(dice.oneIn(4))), once).flat();
}

function repeatable({ max, children = [], elements = [] }: Particle, inLoop = false): string[] {
  const repeats = inLoop || max > 1;
  return [...(repeats ? elements.map(({ name }) => name) : []), ...children.flatMap((one) => repeatable(one, repeats))];
}

/** Fills in `value`, and returns the XML of the same content. */
function randomChildren(dice: Dice, type: Type, value) {
  for (const name of type.particles.flatMap((particle) => repeatable(particle))) value[name] = [];
  const runs: string[] = [];
  const run = () => {
    runs.push(type.mixed && dice.oneIn(2) ? dice.draw(anyText) : '');
    return escaped(runs.at(-1));
  };
  let xml = run();
  for (const leaf of type.particles.flatMap((particle) => walk(dice, particle))) {
    if (leaf.kind === 'any') {
      const fragment = `<w xmlns="${leaf.namespace}" n="${dice.between(1, 99)}"><v/></w>`;
      value.$any = [...(value.$any ?? []), fragment];
      xml += fragment + run();
      continue;
    }
    const element = dice.pick(leaf.elements);
    const child = randomElement(dice, element);
    if (element.name in value) value[element.name].push(child.value);
    else value[element.name] = child.value;
    xml += child.xml + run();
  }
  while (runs.at(-1) === '') runs.pop();
  if (runs.length > 0) value.$text = runs;
  return xml;
}

function randomElement(dice: Dice, { tag, type: declared, nillable }: Element, declarations = '') {
  const isNil = nillable && dice.oneIn(3);
  let type = declared;
  while (!isNil && type.subtype && dice.oneIn(2)) type = type.subtype;
  const value: Record<string, unknown> = type === declared ? {} : { $type: type.name };
  let start = `<${tag}${declarations}${type === declared ? '' : ` xsi:type="${nameOf(type)}"`}`;
  for (const attribute of type.attributes?.filter(({ required }) => required || dice.oneIn(2)) ?? []) {
    const drawn = dice.draw(attribute.simple.values);
    value[attribute.name] = drawn.value;
    start += ` ${attribute.tag}="${escaped(drawn.text)}"`;
  }
  if (isNil) {
    return { xml: `${start} xsi:nil="true"/>`, value: Object.keys(value).length > 0 ? { ...value, $nil: true } : null };
  }
  if (!type.simple) return { xml: `${start}>${randomChildren(dice, type, value)}</${tag}>`, value };
  const drawn = dice.draw(type.simple.values);
  const xml = `${start}>${escaped(drawn.text)}</${tag}>`;
  return { xml, value: type.attributes ? { ...value, value: drawn.value } : drawn.value };
}

/** A valid document, and the plain value that it stands for. Neither owes anything to the product. */
export const randomDocument = (dice: Dice, root: Element) =>
  randomElement(dice, root, ` ${PREFIXES} xmlns:xsi="${XSI}"`);

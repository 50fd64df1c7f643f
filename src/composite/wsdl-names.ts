import { relative } from 'node:path';
import { type ContractOptions, documentStores } from '../contract/loading.js';
import type { Contract, Port } from '../contract/model.js';
import { isRemote } from '../support/locations.js';
import { cached } from '../support/objects.js';
import { listOf, quote, suggest } from '../support/wording.js';
import { wsdlChildren } from '../wsdl/definitions.js';
import { readWsdl } from '../wsdl/read.js';
import { splitQName } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import type { XmlElement } from '../xml/tree.js';
import { completedWsdl } from './complete-wsdl.js';
import { fileOf, namespaceOf } from './contribution.js';
import { substitute } from './environment.js';
import { partsOf } from './grammar.js';
import { type Declaration, within } from './model.js';

/** A port of a WSDL, as a composite names it. */
export interface NamedPort {
  readonly location: string;
  /** Takes the place of the file's text, where that has no port for the interface. */
  readonly text: string | undefined;
  readonly contract: Contract;
  readonly port: Port;
  /** As `Service/Port`. */
  readonly portName: string;
  readonly by: Declaration;
}

interface WsdlName {
  readonly namespace: string;
  readonly kind: 'portType' | 'binding' | 'service';
  readonly name: string;
  readonly portName: string | undefined;
}

const KINDS: Readonly<Record<string, WsdlName['kind']>> = {
  ...{ interface: 'portType', porttype: 'portType', binding: 'binding' },
  ...{ service: 'service', port: 'service', endpoint: 'service' },
};

const NO_WSDL = "; put the file there, or name it with wsdlLocation (castile wsdl FILE --out DIR writes a class's)";

function parseWsdlName(element: XmlElement): WsdlName {
  const isInterface = element.name === 'interface.wsdl';
  const text = element.required(isInterface ? 'interface' : 'wsdlElement');
  const [, namespace = '', word = '', name = '', portName] =
    /^(.*)#wsdl(?:11)?\.(\w+)\(([^/()]+)(?:\/([^/()]+))?\)$/.exec(text) ?? [];
  const kind = Object.hasOwn(KINDS, word.toLowerCase()) ? KINDS[word.toLowerCase()] : undefined;
  if (kind && isInterface === (kind === 'portType') && /^(port|endpoint)$/.test(word) === (portName !== undefined))
    return { namespace, kind, name, portName };
  const forms = isInterface ? ['interface(Name)'] : ['port(Service/Port)', 'service(Name)', 'binding(Name)'];
  throw element.error(`${quote(text)} must have the form ${listOf(forms.map((form) => `namespace#wsdl.${form}`))}`);
}

const namesIn = (root: XmlElement, kind: string): string[] =>
  wsdlChildren(root, kind).map((part) => part.attribute('name')?.trim() ?? '');

function binds(root: XmlElement, { namespace, name }: WsdlName): boolean {
  return wsdlChildren(root, 'binding').some((binding) => {
    const [prefix, type] = splitQName(binding.attribute('type')?.trim() ?? '');
    return type === name && resolvePrefix(binding.scope, prefix) === namespace;
  });
}

/** `wsdlLocation` lists namespaces and locations in pairs; a location alone does as well. */
function statedLocation({ element, contribution }: Declaration, namespace: string): string | undefined {
  const attribute = element.attributes.find(({ name }) => name === 'wsdlLocation' || name === 'location');
  if (!attribute) return undefined;
  const words = attribute.value.trim().split(/\s+/);
  const location =
    words.length === 1 ? words[0] : words.find((_word, index) => index % 2 === 1 && words[index - 1] === namespace);
  if (!location) throw element.error(`${attribute.name} must have the form "${namespace} file.wsdl"`);
  const reference = substitute(location, element);
  return isRemote(reference) && URL.canParse(reference) ? reference : contribution.locate(reference, element);
}

async function searchFor(wanted: WsdlName, { element, contribution }: Declaration): Promise<string> {
  const { namespace, kind, name } = wanted;
  const defines = (root: XmlElement): boolean => namespaceOf(root) === namespace && namesIn(root, kind).includes(name);
  const isBinder = (root: XmlElement): boolean => kind === 'portType' && binds(root, wanted);
  const search = await contribution.search('.wsdl', element, (root) => defines(root) || isBinder(root));
  const { seen, failures } = search;
  // A file that binds the port type says more than one that only defines it.
  const binders = search.found.filter(isBinder);
  const found = [binders.filter(defines), binders].find(({ length }) => length > 0) ?? search.found;
  const [first] = found;
  if (first && found.every(({ document }) => document.text === first.document.text)) return fileOf(first);
  if (first) {
    const files = found.map((root) => relative(contribution.folder, fileOf(root)));
    throw element.error(`the ${kind} ${name} is in ${listOf(files, 'and')}; choose one with wsdlLocation`);
  }
  const neighbours = seen.filter((root) => namespaceOf(root) === namespace);
  const unread = failures[0] ? `, unless it is a file that cannot be read (${failures[0].message})` : '';
  throw element.error(
    neighbours.length > 0
      ? `no WSDL of the namespace ${namespace} has the ${kind} "${name}"${
          unread ||
          suggest(
            name,
            neighbours.flatMap((root) => namesIn(root, kind)),
          )
        }`
      : `no WSDL in ${contribution.folder} has the namespace "${namespace}"${unread || suggest(namespace, seen.map(namespaceOf))}${seen.length === 0 && !unread ? NO_WSDL : ''}`,
  );
}

function portIn(
  contract: Contract,
  { kind, name, portName }: WsdlName,
): Pick<NamedPort, 'port' | 'portName'> | undefined {
  const matches = contract.services.flatMap((service) =>
    service.ports
      .filter(
        (port) => name === { portType: port.portTypeName, binding: port.bindingName, service: service.name }[kind],
      )
      .filter((port) => port.name === (portName ?? port.name))
      .map((port) => ({ port, portName: `${service.name}/${port.name}` })),
  );
  return matches.find(({ port }) => port.soapVersion === '1.1') ?? matches[0];
}

/** Loads the WSDLs that `<interface.wsdl>` and `wsdlElement` name. */
export class WsdlNames {
  private readonly contracts = new Map<string, Promise<Contract>>();
  private readonly ports = new Map<XmlElement, Promise<NamedPort>>();

  constructor(private readonly options: ContractOptions) {}

  /** What the `<interface.wsdl>` of a service or a reference names, if it has one. */
  async interfaceOf(holder: Declaration): Promise<NamedPort | undefined> {
    const [element] = partsOf(holder.element, 'interface.wsdl');
    return element && this.portOf(within(holder, element));
  }

  /** What a binding's `wsdlElement` names, if it has one. */
  async ofBinding(binding: Declaration): Promise<NamedPort | undefined> {
    const { element, chain } = binding;
    if (element.attribute('wsdlElement') !== undefined) return this.portOf(binding);
    if (element.attributes.some(({ name }) => name === 'wsdlLocation'))
      throw chain.error(element, 'wsdlLocation needs wsdlElement beside it');
    return undefined;
  }

  private portOf(by: Declaration): Promise<NamedPort> {
    return cached(this.ports, by.element, () => by.chain.follow(() => this.find(by)));
  }

  private async find(by: Declaration): Promise<NamedPort> {
    const wanted = parseWsdlName(by.element);
    const { namespace, kind, name, portName } = wanted;
    const location = statedLocation(by, namespace) ?? (await searchFor(wanted, by));
    const { root } = await (await documentStores(this.options, location))().load(location);
    const isImporter = wsdlChildren(root, 'import').length > 0;
    if (namespaceOf(root) !== namespace && !isImporter)
      throw by.element.error(`${location} has the namespace "${namespaceOf(root)}", not "${namespace}"`);
    const text = kind === 'service' ? undefined : completedWsdl(root, kind, name);
    const contract = await cached(this.contracts, text ?? location, async () => {
      const documents = (await documentStores(this.options, location))();
      documents.add(location, text ?? root.document.text);
      return readWsdl(documents, location, this.options.integers === 'number');
    });
    const found = portIn(contract, wanted);
    if (found) return { location, text, contract, by, ...found };
    const ports = contract.services.flatMap((service) => service.ports.map((port) => `${service.name}/${port.name}`));
    const what =
      portName === undefined
        ? `for the ${kind} "${name}"${suggest(name, namesIn(root, kind))}`
        : `"${name}/${portName}"${suggest(`${name}/${portName}`, ports)}`;
    throw by.element.error(`${location} has no SOAP port ${what}`);
  }
}

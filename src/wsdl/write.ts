import { replyActionOf } from '../contract/actions.js';
import type { Contract, Message, Operation, Port } from '../contract/model.js';
import { portsOf } from '../contract/ports.js';
import type { ElementDeclaration } from '../schema/model.js';
import { cached } from '../support/objects.js';
import { UniqueNames } from '../support/unique-names.js';
import { type Markup, markup, renderMarkup } from '../xml/markup.js';
import { formatName, WSDL_NAMESPACE } from '../xml/names.js';
import { SOAP11_BINDING_NAMESPACE, SOAP12_BINDING_NAMESPACE } from './definitions.js';
import { ADDRESSING_METADATA } from './vocabularies.js';

const HTTP_TRANSPORT = 'http://schemas.xmlsoap.org/soap/http';

const documentation = (text: string | undefined): Markup | undefined =>
  text ? markup('wsdl:documentation', {}, text) : undefined;
const soapPrefix = (port: Port): string => (port.soapVersion === '1.1' ? 'soap' : 'soap12');

/** The `<message>` elements, each with one part. */
class Messages {
  readonly elements: Markup[] = [];
  readonly prefixes: Map<string, string>;
  private readonly names = new Map<string, string>();
  private readonly taken = new UniqueNames();

  constructor(namespace: string) {
    this.prefixes = new Map([[namespace, 'tns']]);
  }

  /** The QName of the message that carries `element`, which is added on first use. */
  refer(preferredName: string, part: string, element: ElementDeclaration): string {
    return cached(this.names, `${part} ${formatName(element)}`, () => {
      const name = this.taken.claim(preferredName);
      const prefix = cached(this.prefixes, element.namespace, () => `ns${this.prefixes.size}`);
      this.elements.push(
        markup('wsdl:message', { name }, [markup('wsdl:part', { name: part, element: `${prefix}:${element.name}` })]),
      );
      return `tns:${name}`;
    });
  }
}

function abstractOperation(contract: Contract, port: Port, operation: Operation, messages: Messages): Markup {
  const { name, input, output, faults } = operation;
  const action = (uri: string): Markup['attributes'] => (port.addressing ? { 'wsam:Action': uri } : {});
  const replyAction = (faultName?: string): Markup['attributes'] =>
    action(replyActionOf(contract, port, operation, faultName));
  return markup('wsdl:operation', { name }, [
    documentation(operation.documentation),
    markup('wsdl:input', {
      message: messages.refer(`${name}Request`, 'parameters', input.element),
      ...action(operation.action),
    }),
    output &&
      markup('wsdl:output', {
        message: messages.refer(`${name}Response`, 'parameters', output.element),
        ...replyAction(),
      }),
    ...faults.map((fault) =>
      markup(
        'wsdl:fault',
        { name: fault.name, message: messages.refer(fault.name, 'fault', fault.element), ...replyAction(fault.name) },
        [documentation(fault.documentation)],
      ),
    ),
  ]);
}

function binding(port: Port, messages: Messages): Markup {
  const soap = soapPrefix(port);
  const bound = (tag: string, { headers }: Message): Markup =>
    markup(tag, {}, [
      markup(`${soap}:body`, { use: 'literal' }),
      ...headers.map(({ name, element }) =>
        markup(`${soap}:header`, {
          message: messages.refer(`${name}Header`, name, element),
          part: name,
          use: 'literal',
        }),
      ),
    ]);
  return markup('wsdl:binding', { name: port.bindingName, type: `tns:${port.portTypeName}` }, [
    markup(`${soap}:binding`, { style: 'document', transport: HTTP_TRANSPORT }),
    ...port.operations.map(({ name, action, input, output, faults }) =>
      markup('wsdl:operation', { name }, [
        markup(`${soap}:operation`, { soapAction: action }),
        bound('wsdl:input', input),
        output && bound('wsdl:output', output),
        ...faults.map((fault) =>
          markup('wsdl:fault', { name: fault.name }, [markup(`${soap}:fault`, { name: fault.name, use: 'literal' })]),
        ),
      ]),
    ),
  ]);
}

/** The document/literal WSDL of a class's contract, around the XML text of its generated schema. */
export function writeWsdl(contract: Contract, schemaXml: string, address: string): string {
  const messages = new Messages(contract.namespace);
  const ports = portsOf(contract);
  const portTypes = ports
    .slice(0, 1)
    .map((port) =>
      markup('wsdl:portType', { name: port.portTypeName }, [
        documentation(contract.documentation),
        ...port.operations.map((operation) => abstractOperation(contract, port, operation, messages)),
      ]),
    );
  const bindings = ports.map((port) => binding(port, messages));
  const services = contract.services.map((service) =>
    markup('wsdl:service', { name: service.name }, [
      documentation(service.documentation),
      ...service.ports.map((port) =>
        markup('wsdl:port', { name: port.name, binding: `tns:${port.bindingName}` }, [
          markup(`${soapPrefix(port)}:address`, { location: address }),
        ]),
      ),
    ]),
  );
  const attributes = {
    name: contract.name,
    targetNamespace: contract.namespace,
    'xmlns:wsdl': WSDL_NAMESPACE,
    'xmlns:soap': SOAP11_BINDING_NAMESPACE,
    'xmlns:soap12': SOAP12_BINDING_NAMESPACE,
    'xmlns:wsam': ports[0]?.addressing ? ADDRESSING_METADATA : undefined,
    ...Object.fromEntries([...messages.prefixes].map(([namespace, prefix]) => [`xmlns:${prefix}`, namespace])),
  };
  const types = markup('wsdl:types', {}, [{ xml: schemaXml }]);
  const definitions = markup('wsdl:definitions', attributes, [
    types,
    ...messages.elements,
    ...portTypes,
    ...bindings,
    ...services,
  ]);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${renderMarkup(definitions)}\n`;
}

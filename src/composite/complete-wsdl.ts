import { SOAP11_BINDING_NAMESPACE, soapChildren, wsdlChildren } from '../wsdl/definitions.js';
import { escapeAttribute } from '../xml/escape.js';
import { splitQName, WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { namespaceOf } from './contribution.js';

const nameIn = (part: XmlElement, attribute = 'name'): string => splitQName(part.attribute(attribute)?.trim() ?? '')[1];

/** Document style, or rpc where the messages have typed parts. Both are literal. */
function bindingContent(root: XmlElement, portType: XmlElement): string {
  const operations = wsdlChildren(portType, 'operation');
  const inputs = operations
    .flatMap((operation) => wsdlChildren(operation, 'input'))
    .map((input) => nameIn(input, 'message'));
  const isRpc = wsdlChildren(root, 'message')
    .filter((message) => inputs.includes(nameIn(message)))
    .some((message) => wsdlChildren(message, 'part').some((part) => part.attribute('type') !== undefined));
  const body = `<soap:body use="literal"${isRpc ? ` namespace="${escapeAttribute(namespaceOf(root))}"` : ''}/>`;
  const named = (part: XmlElement): string => `name="${escapeAttribute(nameIn(part))}"`;
  const bound = operations.map((operation) => {
    const messages = ['input', 'output'].flatMap((kind) =>
      wsdlChildren(operation, kind).map(() => `<${kind}>${body}</${kind}>`),
    );
    const faults = wsdlChildren(operation, 'fault').map(
      (fault) => `<fault ${named(fault)}><soap:fault ${named(fault)} use="literal"/></fault>`,
    );
    return `    <operation ${named(operation)}><soap:operation soapAction=""/>${[...messages, ...faults].join('')}</operation>\n`;
  });
  return `    <soap:binding style="${isRpc ? 'rpc' : 'document'}" transport="http://schemas.xmlsoap.org/soap/http"/>\n${bound.join('')}`;
}

/**
 * In SCA a WSDL often stops at the port type, and the composite does the rest. Gives its text with the binding and
 * the service that it lacks for one of its parts; undefined where it lacks neither.
 */
export function completedWsdl(root: XmlElement, kind: 'portType' | 'binding', name: string): string | undefined {
  const bindings = wsdlChildren(root, 'binding').filter(
    (binding) =>
      nameIn(binding, kind === 'binding' ? 'name' : 'type') === name && soapChildren(binding, 'binding').length > 0,
  );
  const ports = wsdlChildren(root, 'service').flatMap((service) => wsdlChildren(service, 'port'));
  if (ports.some((port) => bindings.some((binding) => nameIn(binding) === nameIn(port, 'binding')))) return undefined;
  const [binding] = bindings;
  const portType = kind === 'portType' ? wsdlChildren(root, kind).find((part) => nameIn(part) === name) : undefined;
  if (!binding && !portType) return undefined;

  const freeName = (part: string, suffix: string): string =>
    wsdlChildren(root, part).some((other) => nameIn(other) === name + suffix)
      ? freeName(part, `${suffix}_`)
      : name + suffix;
  const bindingName = escapeAttribute(binding ? nameIn(binding) : freeName('binding', 'Binding'));
  const soap = soapChildren(binding, 'binding')[0]?.namespace ?? SOAP11_BINDING_NAMESPACE;
  const scope = `xmlns="${WSDL_NAMESPACE}" xmlns:soap="${soap}" xmlns:own="${escapeAttribute(namespaceOf(root))}"`;
  const newBinding =
    portType && !binding
      ? `  <binding ${scope} name="${bindingName}" type="own:${escapeAttribute(name)}">\n${bindingContent(root, portType)}  </binding>\n`
      : '';
  const port = `<port name="${escapeAttribute(name)}Port" binding="own:${bindingName}"><soap:address location=""/></port>`;
  const service = `  <service ${scope} name="${escapeAttribute(freeName('service', 'Service'))}">\n    ${port}\n  </service>\n`;
  const { text } = root.document;
  const end = text.lastIndexOf('</', root.end - 1);
  return text.slice(0, end) + newBinding + service + text.slice(end);
}

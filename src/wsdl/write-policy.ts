import type { Contract, Message, Port } from '../contract/model.js';
import type { Requirement } from '../contract/policy.js';
import { type SecurityStatement, type SignedParts, USUAL_PROTECTION } from '../contract/security-statement.js';
import { unlessBroken } from '../schema/schema-set.js';
import { OWN_TEXT_LIMITS } from '../support/limits.js';
import { applyEdits, type TextEdit } from '../xml/edit.js';
import { type Markup, type MarkupChild, markup, renderMarkup } from '../xml/markup.js';
import {
  ADDRESSING_2004_NAMESPACE,
  ADDRESSING_NAMESPACE,
  formatName,
  parseName,
  WSDL_NAMESPACE,
  type XmlName,
} from '../xml/names.js';
import { SourceDocument, type XmlElement } from '../xml/tree.js';
import { wsdlChildren } from './definitions.js';
import { type Assertion, nesting, POLICY_PREFIXES, present } from './policy-markup.js';
import { onlyEndorses, type Statement, securityBinding, usernameToken } from './write-security-binding.js';

/** A service answers in the version of the request, whichever its WSDL names. */
const ADDRESSING_NAMESPACES = [ADDRESSING_NAMESPACE, ADDRESSING_2004_NAMESPACE];
/** Every addressed request has these. */
const ROUTINE_HEADERS = ['Action', 'To', 'MessageID'];
const ADDRESSING_HEADERS = [...ROUTINE_HEADERS, 'ReplyTo', 'FaultTo', 'From', 'RelatesTo'];

const isRoutine = ({ namespace, name }: XmlName): boolean =>
  ADDRESSING_NAMESPACES.includes(namespace) && ROUTINE_HEADERS.includes(name);
const header = ({ namespace, name }: XmlName): Markup => markup('sp:Header', { Name: name, Namespace: namespace });
const listing = (tag: string, parts: readonly Assertion[]): Assertion =>
  parts.some(Boolean) && markup(tag, {}, present(parts));

/** Writes the assertions of one port. */
class PolicyWriter {
  private readonly statement: Statement;

  constructor(
    private readonly contract: Contract,
    private readonly port: Port,
    statement: SecurityStatement,
  ) {
    this.statement = { ...statement, protection: statement.protection ?? USUAL_PROTECTION };
  }

  forBinding(): Assertion[] {
    const { statement, port } = this;
    const has = (requirement: Requirement): boolean => statement.requests.includes(requirement);
    const { signedInRequests } = statement.protection;
    // A header of WS-Addressing that must be signed must also be sent.
    const implied = port.addressing ? undefined : this.namedIn(signedInRequests).find(isRoutine)?.namespace;
    return [
      (has('addressing') || implied === ADDRESSING_NAMESPACE) &&
        nesting('wsam:Addressing', [markup('wsam:AnonymousResponses')]),
      implied === ADDRESSING_2004_NAMESPACE && markup('wsap:UsingAddressing'),
      has('mtom') && markup('wsoma:OptimizedMimeSerialization'),
      has('basic') && markup('http:BasicAuthentication'),
      ...securityBinding(statement, onlyEndorses(statement) && this.signedParts(signedInRequests, 'input')),
      usernameToken(statement),
    ];
  }

  forRequest(operationName: string): Assertion[] {
    const { statement } = this;
    const { requests, protection } = statement;
    const signs = requests.includes('signature');
    const required = signs ? this.namedIn(protection.signedInRequests).filter((name) => !isRoutine(name)) : [];
    return [
      signs && !onlyEndorses(statement) && this.signedParts(protection.signedInRequests, 'input', operationName),
      requests.includes('encryption') && listing('sp:EncryptedParts', [markup('sp:Body')]),
      listing('sp:RequiredParts', required.map(header)),
    ];
  }

  forReply(operationName: string): Assertion[] {
    const { replies, protection } = this.statement;
    return [
      replies.includes('signature') && this.signedParts(protection.signedInReplies, 'output', operationName),
      replies.includes('encryption') && listing('sp:EncryptedParts', [markup('sp:Body')]),
    ];
  }

  private signedParts(parts: SignedParts, direction: 'input' | 'output', operationName?: string): Assertion {
    const namespaces = parts.headers === 'none' ? [] : ADDRESSING_NAMESPACES;
    const declared = parts.headers === 'all' ? this.declared(direction, operationName) : [];
    const names = [...declared, ...this.namedIn(parts)].filter(({ namespace }) => !namespaces.includes(namespace));
    return listing('sp:SignedParts', [
      parts.body && markup('sp:Body'),
      ...namespaces.map((namespace) => markup('sp:Header', { Namespace: namespace })),
      ...new Map(names.map((name) => [formatName(name), header(name)])).values(),
    ]);
  }

  /** The headers of the operations with this name, or of all. */
  private declared(direction: 'input' | 'output', operationName?: string): XmlName[] {
    return this.port.operations
      .filter(({ name }) => name === (operationName ?? name))
      .flatMap((operation): Message['headers'] => unlessBroken(() => operation[direction]?.headers) ?? [])
      .map(({ element }) => element);
  }

  /** A measure takes a bare name in any namespace, and a policy needs one. */
  private namedIn({ named }: SignedParts): XmlName[] {
    const { contract, port } = this;
    return named.map((name) => {
      if (name.startsWith('{')) return parseName(name);
      const declared = [...this.declared('input'), ...this.declared('output')].find((element) => element.name === name);
      if (declared) return declared;
      if (!ADDRESSING_HEADERS.includes(name))
        return contract.model.schemas.names('element', name)[0] ?? { namespace: contract.namespace, name };
      return {
        namespace: port.addressingVersion === '2004/08' ? ADDRESSING_2004_NAMESPACE : ADDRESSING_NAMESPACE,
        name,
      };
    });
  }
}

function tagsIn(child: MarkupChild): string[] {
  return child && 'tag' in child
    ? [child.tag, ...(typeof child.content === 'string' ? [] : child.content.flatMap(tagsIn))]
    : [];
}

/** Puts a policy first into an element, or after its documentation. */
function attach(subject: XmlElement | undefined, assertions: readonly Assertion[]): TextEdit[] {
  const content = present(assertions);
  const first = subject?.children.find((child) => !child.is(WSDL_NAMESPACE, 'documentation'));
  if (!subject || content.length === 0) return [];
  const tags = ['wsp:Policy', ...content.flatMap(tagsIn)];
  const used = Object.entries(POLICY_PREFIXES).filter(([prefix]) => tags.some((tag) => tag.startsWith(`${prefix}:`)));
  const declarations = Object.fromEntries(used.map(([prefix, namespace]) => [`xmlns:${prefix}`, namespace]));
  const { text } = subject.document;
  if (!first) {
    const policy = renderMarkup(markup('wsp:Policy', declarations, content));
    const xml = text.slice(subject.start, subject.end);
    const whole = xml.endsWith('/>') ? `${xml.slice(0, -2)}></${/^<([^\s/>]+)/.exec(xml)?.[1]}>` : xml;
    const end = whole.lastIndexOf('</');
    return [{ start: subject.start, end: subject.end, text: whole.slice(0, end) + policy + whole.slice(end) }];
  }
  const indent = /^[ \t]{0,80}/.exec(text.slice(text.lastIndexOf('\n', first.start) + 1, first.start))?.[0] ?? '';
  const policy = renderMarkup(markup('wsp:Policy', declarations, content), indent).trimStart();
  return [{ start: first.start, end: first.start, text: `${policy}\n${indent}` }];
}

/** A WSDL's text, with WS-Policy on the bindings of some of its ports. */
export function withPolicy(wsdl: string, contract: Contract, statements: ReadonlyMap<Port, SecurityStatement>): string {
  const document = new SourceDocument('the published WSDL', wsdl, undefined, OWN_TEXT_LIMITS);
  const writers = new Map(
    Array.from(statements, ([port, statement]) => [port.bindingName, new PolicyWriter(contract, port, statement)]),
  );
  const edits = wsdlChildren(document.root, 'binding').flatMap((binding) => {
    const writer = writers.get(binding.attribute('name')?.trim() ?? '');
    if (!writer) return [];
    return [
      ...attach(binding, writer.forBinding()),
      ...wsdlChildren(binding, 'operation').flatMap((operation) => {
        const name = operation.attribute('name')?.trim() ?? '';
        const replies = [...wsdlChildren(operation, 'output'), ...wsdlChildren(operation, 'fault')];
        return [
          ...attach(operation.child(WSDL_NAMESPACE, 'input'), writer.forRequest(name)),
          ...replies.flatMap((reply) => attach(reply, writer.forReply(name))),
        ];
      }),
    ];
  });
  return applyEdits(document.text, edits);
}

import type { Contract, Port } from '../contract/model.js';
import { demands, policyOf, type Requirement, unmet } from '../contract/policy.js';
import { alternativesOf, isSecurityAssertion } from '../contract/policy-expression.js';
import { portsOf } from '../contract/ports.js';
import type { SecurityStatement } from '../contract/security-statement.js';
import type { Audience } from '../schema/correct.js';
import { UniqueNames } from '../support/unique-names.js';
import type { Corrections } from '../xml/corrections.js';
import { setAttribute } from '../xml/edit.js';
import type { SourceDocument } from '../xml/tree.js';
import { correctionsFor } from './correct.js';
import { writeWsdl } from './write.js';
import { withPolicy } from './write-policy.js';

/** Where the published documents say that things are. */
export interface Addresses {
  /** The service's address; undefined leaves that of a hand-written WSDL as it is. */
  readonly service: string | undefined;
  /** The address of a port that is served beside this one. */
  addressOf?(port: Port): string | undefined;
  /** How one document refers to another. */
  linkTo(fileName: string): string;
}

function fileNameOf({ location, root }: SourceDocument): string {
  const stem = location
    .replace(/^.*[\\/]/, '')
    .replace(/\.(xsd|wsdl)$/i, '')
    .replace(/[^\w.-]+/g, '_');
  return `${stem || 'document'}.${root.name === 'schema' ? 'xsd' : 'wsdl'}`;
}

function hasSecurityBinding({ assertions }: Port): boolean {
  const stated = assertions ? alternativesOf(assertions).flatMap(({ parts }) => parts) : [];
  return stated.some(
    ({ element, isWaived }) => !isWaived && isSecurityAssertion(element) && element.name.endsWith('Binding'),
  );
}

/** A contract as files for others: its WSDL and all that it imports, each under a name of its own and with its forgiven flaws corrected. */
export class Publication {
  /** The WSDL's name among the files. */
  readonly entryName: string;
  private readonly names = new Map<SourceDocument, string>();
  private readonly documents = new Map<string, SourceDocument>();
  private readonly taken = new UniqueNames([], (name) => name.toLowerCase());
  private readonly originals: readonly SourceDocument[];
  private corrections: Corrections | undefined;

  /**
   * @param port The port that is served. Every port of its port type gets the service's address.
   * @param security What guards that port.
   */
  constructor(
    private readonly contract: Contract,
    private readonly port?: Port,
    private readonly security?: SecurityStatement,
    private readonly audience: Audience = 'others',
  ) {
    const { kind, document } = contract.origin;
    this.entryName = kind === 'generated' ? `${contract.name}.wsdl` : fileNameOf(document);
    this.include(document, this.entryName);
    this.originals = [...this.names.keys()];
  }

  get fileNames(): string[] {
    this.correct();
    return [...this.documents.keys()];
  }

  /** Where the files were read from. */
  get sources(): string[] {
    return this.originals.map(({ location }) => location);
  }

  /** A file's text, to be sent as UTF-8; undefined where there is no such file. */
  render(fileName: string, addresses: Addresses): string | undefined {
    const corrections = this.correct();
    const document = this.documents.get(fileName);
    if (!document) return undefined;
    const { contract, port } = this;
    const linkTo = (target: SourceDocument): string => addresses.linkTo(this.names.get(target) ?? '');
    const edits = document.links.map(({ element, attribute, target }) =>
      setAttribute(element, attribute, linkTo(target)),
    );
    for (const other of portsOf(contract)) {
      const isServed = other.portTypeName === (port ?? other).portTypeName;
      const address = addresses.addressOf?.(other) ?? (isServed ? addresses.service : undefined);
      if (other.addressSource?.document === document && address !== undefined)
        edits.push(setAttribute(other.addressSource, 'location', address));
    }
    const text = corrections.apply(document, edits, linkTo).trimStart();
    if (contract.origin.kind === 'generated' && fileName === this.entryName)
      return this.statePolicy(writeWsdl(contract, text, addresses.service ?? ''));
    const asUtf8 = text.replace(/^(<\?xml\s[^>]*?encoding\s*=\s*["'])(?!utf-8["'])[^"']*/i, '$1UTF-8');
    return document.root.name === 'definitions' ? this.statePolicy(asUtf8) : asUtf8;
  }

  /** This reads every definition, so it waits until a document is asked for. */
  private correct(): Corrections {
    if (this.corrections) return this.corrections;
    this.corrections = correctionsFor(this.originals, this.contract.model.schemas, this.audience);
    for (const target of this.corrections.targets) this.include(target, fileNameOf(target));
    return this.corrections;
  }

  /** Adds what the served ports require, and their WSDL does not say yet. */
  private statePolicy(wsdl: string): string {
    const statements = new Map<Port, SecurityStatement>();
    for (const port of portsOf(this.contract)) {
      if (port.portTypeName !== (this.port ?? port).portTypeName) continue;
      const requests = this.unstatedAt(port);
      // A policy has one binding. A server warns where the WSDL's own misstates the replies.
      const replies = hasSecurityBinding(port) ? [] : (this.security?.replies ?? []);
      const protectsReplies = replies.includes('signature') || replies.includes('encryption');
      if (requests.length > 0 || protectsReplies) statements.set(port, { ...this.security, requests, replies });
    }
    return statements.size === 0 ? wsdl : withPolicy(wsdl, this.contract, statements);
  }

  private unstatedAt(port: Port): Requirement[] {
    const tagged = this.contract.origin.kind === 'generated' ? unmet(port.policy, () => false) : [];
    const isUnstated = (requirement: Requirement): boolean =>
      port.operations.some((operation) => !demands(policyOf(port, operation), requirement));
    return [...tagged, ...(this.security?.requests.filter(isUnstated) ?? [])];
  }

  private include(document: SourceDocument, preferredName: string): void {
    if (this.names.has(document)) return;
    const name = this.taken.claim(preferredName, (number) => preferredName.replace(/(?=\.\w+$)/, `-${number}`));
    this.names.set(document, name);
    this.documents.set(name, document);
    // Links are recorded as their files arrive, so only their places give a stable order.
    for (const { target } of document.links.toSorted((a, b) => a.element.start - b.element.start))
      this.include(target, fileNameOf(target));
  }
}

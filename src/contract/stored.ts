import { brand } from '../support/copies.js';
import type { BindingKind, ComponentDefinition } from './component.js';
import type { Shape } from './shape.js';
import { isSoapFault, type SoapFault } from './soap-fault.js';

// Generated modules hold these shapes, and must open in every later release: add to them, and never change them.

/** How a generated module starts. */
export const GENERATED_MARK = '// Written by `castile generate`.';

/** A WSDL and all that it imports, whose links name one another. */
export interface StoredDocuments {
  readonly entry: string;
  readonly files: Readonly<Record<string, string>>;
}

export interface StoredReference {
  readonly field: string;
  readonly optional: boolean;
  /** The index of a local component, among those of the stored contract. */
  readonly local?: number | undefined;
  /** A SOAP service's WSDL, or its URL. */
  readonly soap?: StoredDocuments | string | undefined;
  /** The binding by which that service is called, where it is not SOAP. */
  readonly kind?: BindingKind | undefined;
  readonly location?: string | undefined;
  /** The field is an array. */
  readonly many?: boolean | undefined;
}

export interface StoredComponent<Loader> {
  readonly className: string;
  /** Undefined for the first component, whose documents are the contract's. */
  readonly documents?: StoredDocuments | undefined;
  /** Loads its compiled module. Only a component that a local reference leads to has one. */
  readonly load?: Loader | undefined;
  readonly portName?: string | undefined;
  readonly methods: readonly string[];
  readonly bindings: readonly { readonly kind: BindingKind; readonly path?: string | undefined }[];
  readonly location?: string | undefined;
  readonly scope: ComponentDefinition['scope'];
  readonly references: readonly StoredReference[];
  readonly properties: readonly {
    readonly field: string;
    readonly optional: boolean;
    readonly builtIn?: string | undefined;
    /** The field's type, where `builtIn` cannot say it. */
    readonly shape?: Shape | undefined;
  }[];
  readonly init?: readonly string[] | undefined;
  readonly destroy?: readonly string[] | undefined;
}

/** The classes of faults and subtypes, for a program whose minifier has renamed them. */
export interface StoredClasses<Loader, Probe> {
  /** A class named `Unminified`, which shows whether a minifier has been at work. */
  readonly probe: Probe;
  /** `names` gives each class's name in the source, by the name of its export. */
  readonly modules: readonly { readonly load: Loader; readonly names: Readonly<Record<string, string>> }[];
}

export interface StoredContract<Loader = () => Promise<unknown>, Probe = { readonly name: string }> {
  readonly integers?: 'number' | undefined;
  readonly openContent?: 'objects' | undefined;
  readonly binary?: 'blob' | undefined;
  /** Where it was generated from a component: that one, and then those that its local references lead to. */
  readonly components?: readonly StoredComponent<Loader>[] | undefined;
  readonly classes?: StoredClasses<Loader, Probe> | undefined;
  readonly documents: StoredDocuments;
}

export interface PortTypes<
  Client = unknown,
  BareClient = unknown,
  RequestHeaders = unknown,
  ResponseHeaders = unknown,
> {
  readonly wrapped: Client;
  readonly bare: BareClient;
  readonly requestHeaders: RequestHeaders;
  readonly responseHeaders: ResponseHeaders;
}

export interface ContractTypes {
  readonly defaultPort: string;
  readonly ports: { readonly [name: string]: PortTypes };
  readonly faults: object;
}

/** What a generated contract module exports. It needs neither the compiler nor any file. */
export class GeneratedContract<Types extends ContractTypes = ContractTypes> {
  /** Only the compiler sees this. */
  declare readonly types?: Types;

  constructor(readonly stored: StoredContract) {}

  /** Whether an error is the declared fault with this name, whose `detail` is then typed. */
  isFault<Name extends keyof Types['faults'] & string>(
    error: unknown,
    name: Name,
  ): error is SoapFault<Types['faults'][Name]> {
    return isSoapFault(error) && error.faultName === name;
  }
}

brand(GeneratedContract, 'GeneratedContract');

export function isGeneratedContract(value: unknown): value is GeneratedContract {
  return value instanceof GeneratedContract;
}

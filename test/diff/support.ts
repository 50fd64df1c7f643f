import { loadContract } from '../../src/cli/targets.js';
import { diffContracts } from '../../src/diff/compare.js';
import { writeFiles } from '../helpers/files.js';
import { element } from '../helpers/schemas.js';
import { binding, bound, definitions, message, operation, portType, types } from '../wsdl/support.js';

export const contractOf = (content: string, files = {}) =>
  loadContract(writeFiles({ 'main.wsdl': definitions(content), ...files })('main.wsdl'), {
    offline: true,
    onWarning() {},
  });

export const diff = async (before: string, after: string, options = {}) =>
  diffContracts({ contract: await contractOf(before) }, { contract: await contractOf(after) }, options);

export const strictDiff = (before: string, after: string) => diff(before, after, { strict: true });

/** A contract whose one operation, `echo`, takes and returns one element. */
export const echoing = (schemas: string, root = 't:r') =>
  schemas +
  message('echoIn', { body: root }) +
  message('echoOut', { body: root }) +
  portType(operation('echo')) +
  binding(bound('echo'));

/** The element `r` has the type `R`, whose content this is. */
export const holding = (content: string, rest = '') =>
  echoing(types(element('r', 't:R'), `<xs:complexType name="R">${content}</xs:complexType>`, rest));

export const verdictOf = (changes) =>
  changes.length === 0 ? 'none' : changes.some(({ breaking }) => breaking) ? 'breaking' : 'safe';

const byValidity = (change) => ({ ...change, breaking: change.breaking && !change.message.endsWith('find it absent') });

/** The verdicts on the request and on the response, as far as validity goes. */
export const verdicts = (changes) =>
  ['request', 'response'].map((wanted) =>
    verdictOf(
      changes
        .filter((change) => [change, ...change.alsoAt].some(({ direction }) => direction === wanted))
        .map(byValidity),
    ),
  );

export const lines = (changes) =>
  changes.map(({ breaking, operation, direction, path, message }) =>
    [breaking ? 'breaking' : 'safe', operation, direction, path, `- ${message}`].filter(Boolean).join(' '),
  );

/** A content model in short: `a?`, `(a|b){2,5}`, `a,b`, `a&b` for all, and `~` for a wildcard. */
export function model(text: string) {
  const tokens = text.match(/\{[^}]*\}|\S/g);
  const particle = () => {
    const token = tokens.shift();
    const [tag, attributes, content] =
      token === '('
        ? group()
        : token === '~'
          ? ['any', 'processContents="skip"', '']
          : ['element', `name="${token}" type="xs:string"`, ''];
    const count = /^[?*+{]/.test(tokens[0] ?? '') ? tokens.shift() : '{1}';
    const [min, max = min] = ({ '?': '0,1', '*': '0,', '+': '1,' }[count] ?? count.slice(1, -1)).split(',');
    return `<xs:${tag} ${attributes} minOccurs="${min}" maxOccurs="${max || 'unbounded'}">${content}</xs:${tag}>`;
  };
  const group = () => {
    let [tag, content] = ['sequence', particle()];
    for (let mark = tokens.shift(); mark && mark !== ')'; mark = tokens.shift()) {
      tag = { ',': 'sequence', '|': 'choice', '&': 'all' }[mark];
      content += particle();
    }
    return [tag, '', content];
  };
  const [tag, , content] = group();
  return `<xs:${tag}>${content}</xs:${tag}>`;
}

/** A simple type in short: `int minInclusive=1 maxInclusive=5`, `list:int length=2` or `union:int,date`. */
export function simple(text: string) {
  const [base, ...facets] = text.split(' ');
  const [kind, names] = base.split(':');
  const derived =
    kind === 'list'
      ? `<xs:list itemType="xs:${names}"/>`
      : `<xs:union memberTypes="${names?.replace(/\w+/g, 'xs:$&').replaceAll(',', ' ')}"/>`;
  const body = facets.map((facet) => facet.replace(/^(\w+)=(.*)$/, '<xs:$1 value="$2"/>')).join('');
  return names
    ? `<xs:restriction><xs:simpleType>${derived}</xs:simpleType>${body}</xs:restriction>`
    : `<xs:restriction base="xs:${base}">${body}</xs:restriction>`;
}

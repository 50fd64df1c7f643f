import { paragraphs } from '../paragraphs.js';
import type { BindingChoice, OperationDetails } from '../protocol.js';
import { element, fill, messageOf, served } from './dom.js';
import { highlight } from './highlight.js';
import { idOf, OperationList } from './operation-list.js';
import { problemBox } from './reply-view.js';
import { loadOperation } from './server.js';
import { typeTrees } from './type-tree.js';
import { Workbench } from './workbench.js';

interface View {
  readonly root: HTMLElement;
  readonly workbench?: Workbench;
}

const bindings: [BindingChoice, ...BindingChoice[]] = JSON.parse(document.body.dataset['bindings'] ?? '');
const serviceName = document.title;
const list = new OperationList();
const stage = served('operation');
/** A view is kept, with its edits and its reply, while another one is shown. */
const views = new Map<string, View>();
let current: View | undefined;
let navigations = 0;

const title = (name: string): HTMLElement => element('h2', { tabindex: '-1' }, name);

function operationView(id: string, details: OperationDetails): View {
  const { name, documentation, signature, action, oneWay, sections, example } = details;
  const workbench = new Workbench(id, example, bindings);
  const showsAction = action !== '' && bindings.some(({ kind }) => kind === 'soap');
  const root = element(
    'article',
    {},
    element(
      'header',
      {},
      title(name),
      oneWay && element('span', { class: 'note' }, 'one-way'),
      showsAction && element('p', { class: 'action' }, 'Action ', element('code', {}, action)),
    ),
    documentation && element('p', { class: 'documentation' }, paragraphs(documentation)),
    element('pre', { class: 'signature' }, highlight(signature, 'typescript')),
    element('div', { class: 'columns' }, workbench.root, typeTrees(id, sections)),
  );
  return { root, workbench };
}

async function viewOf(id: string): Promise<View> {
  try {
    const view = views.get(id) ?? operationView(id, await loadOperation(id));
    if (!views.has(id)) views.set(id, view);
    return views.get(id) ?? view;
  } catch (error) {
    return { root: element('article', {}, title(id), problemBox('Cannot be shown', { message: messageOf(error) })) };
  }
}

/** Shows the operation that the address names. With none, a wide page shows the first, and a narrow one the list. */
async function navigate({ movesFocus }: { movesFocus: boolean }): Promise<void> {
  const navigation = ++navigations;
  const chosen = idOf(location.hash);
  document.body.classList.toggle('chosen', chosen !== '');
  document.title = chosen === '' ? serviceName : `${chosen} · ${serviceName}`;
  if (chosen === '' && movesFocus) list.focusCurrent();
  const id = chosen || list.firstId;
  if (id === undefined) return;
  if (chosen !== '' || stage.offsetParent !== null) list.select(id);
  stage.setAttribute('aria-busy', 'true');
  const view = await viewOf(id);
  if (navigation !== navigations) return;
  current = view;
  stage.removeAttribute('aria-busy');
  fill(stage, view.root);
  if (chosen === '' || !movesFocus) return;
  view.root.querySelector('h2')?.focus({ preventScroll: true });
  for (const scrolled of [stage.parentElement, document.documentElement]) scrolled?.scrollTo(0, 0);
}

addEventListener('hashchange', () => void navigate({ movesFocus: true }));
served('operations').addEventListener('click', ({ target }) => {
  // Following a link to where the page already is changes no hash.
  if (target instanceof Element && target.closest('a')?.hash === location.hash) void navigate({ movesFocus: true });
});
addEventListener('keydown', (event) => {
  const hasCommandKey = event.ctrlKey || event.metaKey;
  const isTyping = event.target instanceof Element && event.target.matches('textarea, input:not([type=radio])');
  if (event.key === 'Enter' && hasCommandKey && !(event.target instanceof HTMLAnchorElement))
    void current?.workbench?.send();
  else if (event.key === '/' && !hasCommandKey && !isTyping) list.focusSearch();
  else return;
  event.preventDefault();
});
void navigate({ movesFocus: false });

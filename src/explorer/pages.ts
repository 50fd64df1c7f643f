// The two pages. Every link in them is relative, so they work under any prefix and behind any proxy.

import type { Binding } from '../bindings/binding.js';
import type { Operation } from '../contract/model.js';
import { shown } from '../contract/service-side.js';
import type { Endpoint } from '../server/endpoint.js';
import { plural } from '../support/wording.js';
import { escapeAttribute, replaceForbiddenCharacters } from '../xml/escape.js';
import { loginFor, sealingOf } from './login.js';
import { paragraphs } from './paragraphs.js';
import type { BindingChoice } from './protocol.js';
import { isExplorable, takesXml } from './subject.js';

/** As much of an operation's documentation as the page has before it is opened, and can search. */
const SUMMARY_LENGTH = 1000;

class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'string') return escapeAttribute(replaceForbiddenCharacters(content));
  return content ? content.map(render).join('') : '';
}

/** A string that is put into the template stays text, in content and in a quoted attribute. */
function html(template: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(template.map((piece, index) => piece + render(contents[index])).join(''));
}

function page(title: string, head: Content, body: Content): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${title}</title>
<link rel="icon" href="?explorer=icon" type="image/svg+xml">
<link rel="stylesheet" href="?explorer=style">
${head}
</head>
${body}
</html>
`.text;
}

function summaryOf(documentation = ''): string {
  return documentation.replace(/\s+/g, ' ').trim().slice(0, SUMMARY_LENGTH);
}

function documentationOf({ target }: Endpoint): string | undefined {
  const { contract, port } = target;
  return shown(
    target,
    contract.services.find(({ ports }) => ports.includes(port))?.documentation ?? contract.documentation,
  );
}

function labelOf({ target }: Endpoint, { title, hasEnvelope }: Binding): string {
  return hasEnvelope ? `${title} ${target.port.soapVersion}` : title;
}

function descriptionLinks({ served }: Endpoint, base = ''): Markup[] {
  return served.map(
    ({ binding: { description } }) =>
      html`<a class="chip" href="${base}?${description.query}">${description.title}</a>`,
  );
}

function loginFields(choices: readonly BindingChoice[]): Content {
  if (!choices.some(({ login }) => login.basic || login.token)) return undefined;
  return html`<section class="login" aria-label="Credentials">
<label>User name <input id="username" autocomplete="off" autocapitalize="off" spellcheck="false"></label>
<label>Password <input id="password" type="password" autocomplete="off"></label>
<p>This service needs credentials. They go only with the requests that you send, and are not stored.</p>
</section>`;
}

function sealingNotice(endpoint: Endpoint): Content {
  const sealing = sealingOf(endpoint);
  if (sealing === '') return undefined;
  return html`<p class="notice" role="note"><strong>This service takes only ${sealing} requests.</strong>
This page has no keys, so the service will refuse what it sends. The TypeScript snippet makes such a request.</p>`;
}

function operationItem({ target }: Endpoint, [id, { name, documentation }]: readonly [string, Operation]): Markup {
  const summary = summaryOf(shown(target, documentation));
  const href = `#${encodeURIComponent(id.toWellFormed())}`;
  return html`<li><a href="${href}" tabindex="-1"><b>${name}</b>${summary && html`<span>${summary}</span>`}</a></li>\n`;
}

/** With `hasIndex`, the root lists the services, so the page links to it. */
export function servicePage(
  endpoint: Endpoint,
  operations: ReadonlyMap<string, Operation>,
  { hasIndex }: { hasIndex: boolean },
): string {
  const { target, path, served } = endpoint;
  const choices = served.filter(isExplorable).map(({ binding, handler }) => ({
    kind: binding.kind,
    label: labelOf(endpoint, binding),
    takesXml: takesXml({ binding, handler }),
    login: loginFor(endpoint, binding),
  }));
  const root = '../'.repeat(path.split('/').length - 2) || './';
  const documentation = documentationOf(endpoint);
  return page(
    target.name,
    html`<script type="module" src="?explorer=script"></script>`,
    html`<body class="service" data-bindings="${JSON.stringify(choices)}">
<header class="bar">
${hasIndex && html`<a class="up" href="${root}">Services</a>`}
<h1>${target.name}</h1>
<nav aria-label="Descriptions">${descriptionLinks(endpoint)}</nav>
</header>
<nav class="operations" aria-label="Operations">
${documentation && html`<p class="about">${paragraphs(documentation)}</p>`}
<div class="search">
<input id="search" type="search" placeholder="Search operations" aria-label="Search operations" aria-keyshortcuts="/"
 autocomplete="off" autocapitalize="off" spellcheck="false"><kbd aria-hidden="true">/</kbd>
</div>
<p id="count" role="status">${plural(operations.size, 'operation')}</p>
<ul id="operations">
${[...operations].map((entry) => operationItem(endpoint, entry))}</ul>
</nav>
<main>
<a class="back" href="#">All operations</a>
${sealingNotice(endpoint)}${loginFields(choices)}
<div id="operation"><noscript>Trying an operation needs JavaScript.</noscript></div>
</main>
</body>`,
  );
}

/** @param base Leads from the page's own address to the folder of the services, with no slash at its end. */
export function listPage(endpoints: readonly Endpoint[], base: string): string {
  const items = endpoints.map((endpoint) => {
    const { target, path, served, guard } = endpoint;
    const href = base + encodeURI(path);
    const summary = summaryOf(documentationOf(endpoint));
    const facts = [
      plural(target.port.operations.length, 'operation'),
      ...served.map(({ binding }) => labelOf(endpoint, binding)),
      ...(guard ? ['protected'] : []),
    ];
    return html`<li>
<h2><a href="${href}">${target.name}</a></h2>
<nav aria-label="Descriptions of ${target.name}">${descriptionLinks(endpoint, href)}</nav>
${summary && html`<p>${summary}</p>`}
<p class="facts"><code>${path}</code> · ${facts.join(' · ')}</p>
</li>\n`;
  });
  return page(
    'Services',
    undefined,
    html`<body class="list"><header class="bar"><h1>Services</h1></header><main><ul>\n${items}</ul></main></body>`,
  );
}

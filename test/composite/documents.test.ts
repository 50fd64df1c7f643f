import { writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startDomain } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { failureOf } from '../helpers/soap.js';
import {
  composite,
  nested,
  OASIS,
  project,
  property,
  reference,
  said,
  script,
  service,
  started,
  word,
} from './fixtures.js';

const { start, refusal, pathOf, write } = project({
  'Two.ts':
    "export class First { say(): string { return '1'; } }\nexport class Second { say(): string { return '2'; } }",
  'old/Old.ts': 'export class Kept { say(): void {} }',
  'old/Old.componentType': '<componentType/>',
  'old/other.ts': 'export class Old { say(): void {} }',
  'Bad.ts': 'export class Bad {\n  say(): Set<string> { return new Map(); }\n}',
});
const implemented = (attributes: string) => `<component name="A"><implementation.script ${attributes}/></component>`;

describe('a composite', () => {
  it.each([
    ['UTF-16 with CRLF', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-8 with a mark', (text) => `\uFEFF${text}`],
    ['Latin-1', (text) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${text}`, 'latin1')],
  ])('is read in %s', async (_kind, encode) => {
    writeFileSync(pathOf('App.composite'), encode(composite('App', script('A', 'Word', property('word', '\né\nè\n')))));
    expect(await said(started(pathOf('App.composite')))).toBe('é\nè');
  });

  it('may be documented anywhere, and name its schema', async () => {
    const note = '<documentation xml:lang="en">A <t:b>note</t:b></documentation>';
    const located = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:schemaLocation="a b" local="true"';
    expect(await said(start(note + word('A', note + service('S', `${note}<binding.sca/>`)), {}, located))).toBe('A');
  });

  it('chooses a class, whose file may be named as its compiled form', async () => {
    expect(await said(start(implemented('script="Two.js" class="Second" language="JavaScript"')))).toBe('2');
  });

  it('is found from the calling file', async () => {
    const domain = await startDomain(relative(fileURLToPath(new URL('.', import.meta.url)), write(word('A'))));
    expect(await said(domain)).toBe('A');
    await domain.stop();
  });

  it.each([
    [
      '<component name="A"><implementation.java class="a.B"/></component>',
      '<implementation.java> is not supported in <component>; use <implementation.script> or',
    ],
    [word('A', service('S', '<binding.jms/>')), '<binding.jms> is not supported in <service>'],
    [word('A', service('S', '<interface.java interface="a.B"/>')), 'use <interface.wsdl>'],
    [word('A', service('S', '<callback/>')), '<callback> is not supported'],
    [word('A', service('S', '<t:binding.ws/>')), 'being in the namespace urn:t'],
    [word('A', service('S', '<binding.ws url="/a"/>')), 'url of <binding.ws> is not supported; did you mean "uri"?'],
    [word('A', '<service name="S" requires="confidentiality"/>'), 'SCA policies are not applied'],
    [word('A', '<service name="S" policySets="t:p"/>'), 'SCA policies are not applied'],
    [word('A', '<requires intents="t:i"/>'), 'SCA policies are not applied'],
    [word('A', '<service name="S" t:extra="1"/>'), 'the attribute t:extra of <service>'],
    [word('A', service('S', '') + service('S', '')), 'there is already a service "S"'],
    [word('A', '<implementation.composite name="t:X"/>'), 'has one implementation'],
    [script('A', 'One', '<reference name="next">B</reference>'), '<reference> takes no text'],
    [script('A', 'One', '<reference name="next" wiredByImpl="true"/>'), 'wiredByImpl is not supported'],
    ['<compnent name="A"/>', 'use <component>'],
    ['<component name="A"/>', 'needs <implementation.script>'],
    ['<component/>', 'needs the attribute "name"'],
    [word('A/B'), '"A/B" cannot be the name of a component'],
    ['<wire source="A" target="B" replace="yes"/>', 'replace is true or false'],
    [implemented('script="old/Old.ts"'), 'old/Old.componentType is not supported; tag the fields of Kept'],
    [implemented('script="old/other.ts"'), 'old/Old.componentType is not supported; tag the fields of Old'],
    [word('A', service('S', '<interface.wsdl interface="http://Word#wsdl.interface(WordPortType)"/>')), 'castile wsdl'],
    [implemented('script="Gone.ts"'), 'there is no file Gone.ts'],
    [implemented('script="a.py"'), 'a script is a TypeScript or JavaScript file'],
    [implemented('script="Two.ts"'), 'choose First or Second'],
    [implemented('script="Two.ts" class="Frist"'), 'did you mean "First"?'],
    ['<component name="A"></wire>', 'wire'],
  ])('is refused for %s', async (body, problem) => {
    const message = await refusal(`\n${body}`);
    expect(message).toMatch(/^App.composite:3: /);
    expect(message).toContain(problem);
    if (!body.includes('</wire>')) expect(message).toMatch(/; while loading .*composite App \(App.composite:1\)$/);
  });

  it("gives the chain to a class's mistake, and refuses another root", async () => {
    expect(await refusal(script('A', 'Bad'))).toMatch(
      /^Bad.ts:2: .*no XML form.*while loading component A \(App.composite:2\)/,
    );
    expect(await refusal('', {}, '', 'urn:other')).toContain('the root must be <composite>');
    expect((await failureOf(startDomain(pathOf('Gone.composite')))).message).toContain(
      'Gone.composite: there is no such file',
    );
  });
});

describe('a contribution', () => {
  const manifest = (body: string) => ({
    'META-INF/sca-contribution.xml': `<contribution xmlns="${OASIS}" xmlns:t="urn:t">\n${body}</contribution>`,
  });
  const folder = (files) => {
    const absolute = Object.entries(files).map(([name, text]) => [
      name,
      text.replaceAll('script="./', `script="${pathOf()}/`),
    ]);
    return writeFiles(Object.fromEntries(absolute));
  };
  const FILES = {
    'a/Front.composite': composite('Front', script('A', 'One', reference('next', 'B'))),
    'b/Back.composite': composite('Back', nested('B', 'Part')),
    'c/any-name.composite': composite('Part', `<service name="S" promote="W"/>${word('W')}`),
  };

  it('runs all composites that no other uses, wired to each other', async () => {
    const domain = await started(folder(FILES)());
    expect(await said(domain)).toBe('(W)');
    expect((await failureOf(domain.getService('W'))).message).toContain('no component "W"');
  });

  it('runs those that its manifest names, and lends a file its other composites', async () => {
    const own = folder({ ...FILES, 'Draft.composite': '<', ...manifest('<deployable composite="t:Back"/>') });
    for (const path of [own(), own('b/Back.composite')]) {
      const domain = await started(path);
      expect(await said(domain, 'B/S')).toBe('W');
      expect((await failureOf(domain.getService('A'))).message).toContain('no component "A"');
    }
  });

  it('has scripts that are named from its top', async () => {
    const own = writeFiles({
      'src/Hi.ts': "export class Hi { say(): string { return 'hi'; } }",
      'META-INF/sca-deployables/App.composite': composite('App', implemented('script="src/Hi.ts"')),
    });
    expect(await said(started(own()))).toBe('hi');
  });

  it.each([
    [{ ...FILES, ...manifest('<deployable composite="t:Bak"/>') }, /sca-contribution.xml:2: .*did you mean "Back"/],
    [{ ...FILES, ...manifest('<import.java package="a"/>') }, /sca-contribution.xml:2: <import.java> is not supported/],
    [{ ...FILES, 'Draft.composite': '\n<' }, /Draft.composite:2: /],
    [
      { ...FILES, 'd/Copy.composite': FILES['c/any-name.composite'] },
      /"t:Part" is in c.any-name.composite and d.Copy.composite/,
    ],
    [
      { 'X.composite': composite('X', '<include name="t:Y"/>'), 'Y.composite': composite('Y', nested('A', 'X')) },
      /X → Y → X/,
    ],
    [{ ...FILES, 'META-INF/definitions.xml': '' }, /definitions.xml: .*SCA policies are not applied/],
    [manifest(''), /has no .composite file/],
  ])('is refused where it is wrong: %#', async (files, message) => {
    expect((await failureOf(started(folder(files)()))).message).toMatch(message);
  });
});

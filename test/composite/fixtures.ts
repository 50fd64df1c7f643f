import { writeFileSync } from 'node:fs';
import { startDomain } from 'castile';
import { afterAll } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { failureOf } from '../helpers/soap.js';

export const OASIS = 'http://docs.oasis-open.org/ns/opencsa/sca/200912';
export const OSOA = 'http://www.osoa.org/xmlns/sca/1.0';

/** Its body starts on line 2. */
export const composite = (name: string, body: string, attributes = '', namespace = OASIS) =>
  `<composite xmlns="${namespace}" xmlns:t="urn:t" xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t" name="${name}" ${attributes}>\n${body}\n</composite>`;

/** A component of the class in the file of that name. */
export const script = (name: string, className: string, body = '') =>
  `<component name="${name}"><implementation.script script="./${className}.ts"/>${body}</component>`;

export const nested = (name: string, compositeName: string, body = '') =>
  `<component name="${name}"><implementation.composite name="t:${compositeName}"/>${body}</component>`;

export const property = (name: string, value: string) => `<property name="${name}">${value}</property>`;
export const reference = (name: string, target: string, more = '') =>
  `<reference name="${name}" target="${target}" ${more}/>`;
export const service = (name: string, body: string) => `<service name="${name}">${body}</service>`;

/** A component that answers with its own name. */
export const word = (name: string, body = '') => script(name, 'Word', property('word', name) + body);

export const CLASSES = {
  'Word.ts': `export interface Speaker { say(): Promise<string> }
    /** @service
     * @binding.soap /Tagged */
    export class Word implements Speaker {
      /** @property */ word!: string;
      async say(): Promise<string> { return this.word; }
    }`,
  'One.ts': `import type { Speaker } from './Word.js';
    export class One {
      /** @reference */ next!: Speaker;
      async say(): Promise<string> { return '(' + (await this.next.say()) + ')'; }
    }`,
  'Many.ts': `import type { Speaker } from './Word.js';
    export class Many {
      /** @reference */ all!: Speaker[];
      /** @reference */ extra?: Speaker;
      async say(): Promise<string> {
        const speakers = this.extra ? [...this.all, this.extra] : this.all;
        return '[' + (await Promise.all(speakers.map((each) => each.say()))).join(' ') + ']';
      }
    }`,
};

const domains = [];
afterAll(() => Promise.allSettled(domains.map((domain) => domain.stop())));

export async function started(path: string, options = {}) {
  const domain = await startDomain(path, options);
  domains.push(domain);
  return domain;
}

/** One folder for many tests, so that each class is compiled once. Each start writes App.composite anew. */
export function project(files = {}) {
  const pathOf = writeFiles({ ...CLASSES, ...files });
  const write = (body: string, attributes = '', namespace = OASIS) => {
    writeFileSync(pathOf('App.composite'), composite('App', body, attributes, namespace));
    return pathOf('App.composite');
  };
  const start = (body: string, options = {}, attributes = '', namespace = OASIS) =>
    started(write(body, attributes, namespace), options);
  /** The message of the failure, without the folder. */
  const refusal = async (...args: Parameters<typeof start>) =>
    (await failureOf(start(...args))).message.replaceAll(`${pathOf()}/`, '');
  return { pathOf, write, start, refusal };
}

export const said = async (domain, name = 'A') => (await (await domain).getService(name)).say();

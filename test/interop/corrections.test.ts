import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { loadWsdl } from '../../src/wsdl/load.js';
import { Publication } from '../../src/wsdl/publication.js';
import { writeFiles } from '../helpers/files.js';
import { FLAWED, OTHER } from '../wsdl/flawed.js';
import { describePeer, outputOf } from './support/peers.js';

const PYTHON = '/usr/bin/python3';

/** Prints each contract that zeep cannot load, or whose schema libxml2 cannot compile. */
const CHECK = `
import json, sys, warnings, zeep
from lxml import etree
warnings.simplefilter('error')
for flaw, path in json.loads(sys.argv[1]):
    try:
        zeep.Client(path).service.ping
        schema = etree.parse(path).find('{*}types/{http://www.w3.org/2001/XMLSchema}schema')
        etree.XMLSchema(etree.fromstring(etree.tostring(schema), base_url=path))
    except Exception as error:
        print(flaw, repr(error))
`;

describePeer('zeep and libxml2', 'python3-zeep python3-lxml', [[PYTHON, '-c', 'import zeep, lxml']], () => {
  it('load what is published for each forgiven flaw', async () => {
    const published = [];
    for (const [flaw, text] of Object.entries(FLAWED)) {
      const source = writeFiles({ 'main.wsdl': text, 'other.xsd': OTHER })('main.wsdl');
      const publication = new Publication(await loadWsdl(source, { offline: true, onWarning() {} }));
      const pathOf = writeFiles();
      for (const name of publication.fileNames)
        writeFileSync(pathOf(name), publication.render(name, { service: undefined, linkTo: (link) => link }));
      published.push([flaw, pathOf('main.wsdl')]);
    }
    expect(await outputOf(PYTHON, ['-c', CHECK, JSON.stringify(published)])).toBe('');
  });
});

import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startCastile } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { sparePort } from '../helpers/ports.js';
import { find, parse } from '../helpers/soap.js';
import { startLoad, workService } from '../helpers/work-service.js';
import { describePeer } from './support/peers.js';

const NGINX = '/usr/sbin/nginx';
const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

/** The manual's own configuration, with these addresses in place of its three. */
function configuration(addresses: Record<string, string>) {
  const [, documented] = /```nginx\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/running.md'), 'utf8'));
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((name) => `${name}_temp_path ${name};`)
    .join(' ');
  const site = documented.replace(/127\.0\.0\.1:(808\d)/g, (_, port) => new URL(addresses[port]).host);
  return `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${folders}\n${site}}`;
}

describePeer('nginx', 'nginx-light', [[NGINX, '-v']], () => {
  test('two instances behind it lose no call when one is stopped under load', async () => {
    const { file, finished } = workService();
    const start = () => startCastile(['serve', file, '--trust-proxy', '127.0.0.1']);
    const [first, second] = await Promise.all([start(), start()]);
    const base = `http://127.0.0.1:${await sparePort()}`;
    const pathOf = writeFiles({ 'nginx.conf': configuration({ 8080: base, 8081: first.base, 8082: second.base }) });
    const nginx = spawn(NGINX, ['-p', pathOf(), '-c', pathOf('nginx.conf'), '-e', pathOf('error.log')], {
      stdio: 'ignore',
    });
    onTestFinished(() => nginx.kill('SIGKILL'));

    const wsdl = await until(() =>
      fetch(`${base}/Work?wsdl`).then(
        (response) => response.text(),
        () => '',
      ),
    );
    expect(find(parse(wsdl), 'address').attributes.location).toBe(`${base}/Work`);

    const load = startLoad(`${base}/Work`);
    await until(() => load.accepted.length > 300);
    expect(load.pids).toEqual(new Set([first.child.pid, second.child.pid]));
    first.child.kill('SIGTERM');
    expect(await first.exited).toBe(0);
    const acceptedThen = load.accepted.length;
    await until(() => load.accepted.length > acceptedThen + 300 || load.failures.length > 0);
    load.stopped = true;
    await load.done;
    second.child.kill('SIGTERM');
    await second.exited;

    expect(load.failures).toEqual([]);
    expect(finished().sort()).toEqual(load.accepted.sort());
  });
});

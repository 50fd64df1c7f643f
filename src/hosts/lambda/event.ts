// Reads the events of API Gateway, function URLs and load balancers.
import { RejectedBody } from '../../server/messages.js';
import type { Peer } from '../../server/node-messages.js';
import type { Content } from '../handler/mounted-router.js';
import { keepingLast, type Mount, segmentsOf, tailLength } from '../handler/mounts.js';
import { fromBytes, fromUtf8 } from '../handler/read-content.js';
import type { LambdaEvent } from './types.js';

type Headers = Record<string, string>;

export const isFromLoadBalancer = (event: LambdaEvent): boolean => event.requestContext?.elb !== undefined;

/** Payload 1.0 has each table twice, and a load balancer sends one of the two. */
function valuesOf(single: LambdaEvent['headers'], multiple: LambdaEvent['multiValueHeaders']): [string, string[]][] {
  return Object.entries({ ...single, ...multiple }).map(([name, values]) => [name, [values ?? ''].flat()]);
}

export function headersOf(event: LambdaEvent): Headers {
  const headers = new Map<string, string[]>(event.cookies?.length ? [['cookie', [...event.cookies]]] : []);
  for (const [name, values] of valuesOf(event.headers, event.multiValueHeaders)) {
    const key = name.toLowerCase();
    if (key !== 'cookie' || !event.cookies?.length) headers.set(key, [...(headers.get(key) ?? []), ...values]);
  }
  return Object.fromEntries([...headers].map(([name, values]) => [name, values.join(name === 'cookie' ? '; ' : ', ')]));
}

export function queryOf(event: LambdaEvent): string {
  if (event.rawQueryString !== undefined) return event.rawQueryString;
  // API Gateway decodes the query, and a load balancer does not.
  const encode = (text: string): string => (isFromLoadBalancer(event) ? text : encodeURIComponent(text.toWellFormed()));
  return valuesOf(event.queryStringParameters, event.multiValueQueryStringParameters)
    .flatMap(([name, values]) => values.map((value) => encode(name) + (value && `=${encode(value)}`)))
    .join('&');
}

/** The path as the caller wrote it, cut after the stage. */
function belowStage({ rawPath, path = '/', requestContext = {} }: LambdaEvent): Mount {
  const { stage, domainName, path: whole } = requestContext;
  const own = rawPath ?? path;
  // A REST API has the stage only in the context's path.
  if (whole !== undefined && whole !== own) {
    if (whole.endsWith(own)) return { base: whole.slice(0, -own.length), path: own };
    if (own === '/') return { base: whole, path: '' };
  }
  if (stage === undefined || own.split('/')[1] !== stage) return { base: '', path: own };
  // Payload 2.0 names the stage also where a custom domain's URL does not.
  const isHidden = rawPath !== undefined && domainName !== undefined && !domainName.includes('.execute-api.');
  return { base: isHidden ? '' : `/${stage}`, path: own.slice(stage.length + 1) };
}

/** Where the services may begin: after the stage, after a base path mapping, or where a `{proxy+}` does. */
export function mountsOf(event: LambdaEvent): Mount[] {
  const mount = belowStage(event);
  // A REST API's stage may be named like the first segment of its routes.
  const mounts = [mount, { base: '', path: event.rawPath ?? event.path ?? '/' }];
  const route = event.resource ?? event.routeKey?.split(' ')[1];
  if (!route?.startsWith('/')) return mounts;
  const wildcard = /\{([^/]+)\+\}$/.exec(route)?.[1];
  const { length } = segmentsOf(route);
  if (wildcard === undefined) return [keepingLast(length, mount), ...mounts];
  const tail = tailLength(mount.path, event.pathParameters?.[wildcard]);
  return tail === undefined ? mounts : [keepingLast(length - 1 + tail, mount), keepingLast(tail, mount), ...mounts];
}

/** AWS itself sets the forwarded headers that are read here. */
export function peerOf({ requestContext = {} }: LambdaEvent, headers: Headers): Peer {
  const last = (name: string): string | undefined => headers[name]?.split(',').at(-1)?.trim();
  const { domainName, http, identity } = requestContext;
  return {
    protocol: last('x-forwarded-proto') ?? 'https',
    host: headers['host'] ?? domainName,
    ip: http?.sourceIp ?? identity?.sourceIp ?? last('x-forwarded-for'),
  };
}

export function contentOf({ body, isBase64Encoded }: LambdaEvent, headers: Headers): Content {
  if (isBase64Encoded) return fromBytes(Buffer.from(body ?? '', 'base64'), headers);
  const reason =
    "the gateway has passed this request on as text, and bytes that are not UTF-8 were lost; send UTF-8, or add the content type to the API's binary media types";
  return fromUtf8(body ?? '', headers) ?? { headers, body: new RejectedBody(500, reason) };
}

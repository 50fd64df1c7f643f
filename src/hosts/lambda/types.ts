type Table<Value> = Readonly<Record<string, Value | null | undefined>> | null | undefined;

/** The parts that are read of an event from API Gateway (payload 1.0 or 2.0), a function URL or a load balancer. */
export interface LambdaEvent {
  readonly httpMethod?: string | undefined;
  readonly path?: string | undefined;
  readonly resource?: string | undefined;
  readonly rawPath?: string | undefined;
  readonly rawQueryString?: string | undefined;
  readonly routeKey?: string | undefined;
  readonly pathParameters?: Table<string>;
  readonly queryStringParameters?: Table<string>;
  readonly multiValueQueryStringParameters?: Table<readonly string[]>;
  readonly headers?: Table<string>;
  readonly multiValueHeaders?: Table<readonly string[]>;
  readonly cookies?: readonly string[] | undefined;
  readonly body?: string | null | undefined;
  readonly isBase64Encoded?: boolean | undefined;
  readonly requestContext?:
    | {
        readonly stage?: string | undefined;
        readonly path?: string | undefined;
        readonly domainName?: string | undefined;
        readonly http?: { readonly method: string; readonly sourceIp?: string | undefined } | undefined;
        readonly identity?: { readonly sourceIp?: string | undefined } | undefined;
        readonly elb?: object | undefined;
      }
    | undefined;
}

export interface LambdaContext {
  getRemainingTimeInMillis?(): number;
}

/** It has the members that the event's sender expects. */
export interface LambdaResult {
  statusCode: number;
  statusDescription?: string;
  headers?: Record<string, string>;
  multiValueHeaders?: Record<string, string[]>;
  cookies?: string[];
  body: string;
  isBase64Encoded: boolean;
}

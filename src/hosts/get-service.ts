import { createGetService, type GetService } from '../client/get-service.js';

/**
 * A proxy to a service: a SoapProxy for a WSDL's path or URL or a generated contract, and a LocalProxy for a
 * component's file. A relative path starts from the calling file.
 */
export const getService: GetService = createGetService({
  local: async (...args) => (await import('../components/local-proxy.js')).proxyToLocal(...args),
  served: async (...args) => (await import('../components/served-proxy.js')).proxyToServed(...args),
});

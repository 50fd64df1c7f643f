// The package ships types that its "exports" map does not expose.
declare module 'xspattern' {
  export function compile(pattern: string): (text: string) => boolean;
}

// The build writes this module, from the files in browser/.

export const SCRIPT: string;
export const STYLE: string;
export const ICON: string;

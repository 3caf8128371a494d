export const PROCESSORS = {};

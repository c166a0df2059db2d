import type { NodeAPI } from 'node-red';

export function registerRoutes(_RED: NodeAPI): void {}

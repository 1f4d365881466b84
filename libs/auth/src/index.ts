export * from './access';
export * from './client-credentials';
export * from './identity';
export * from './sign-token';
export * from './token-verifier';

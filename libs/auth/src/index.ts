export * from './access';
export * from './identity';
export * from './sign-token';
export * from './token-verifier';

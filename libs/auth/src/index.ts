export * from './access';
export * from './client-credentials';
export * from './identity';
export { fetchKeys, type ProviderKey } from './provider-keys';
export * from './refusal';
export * from './sign-token';
export { decodeToken } from './signature';
export * from './token-verifier';

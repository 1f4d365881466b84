import { isName, parseRoleMap } from '@assay/auth';
import { messageOf } from '@assay/problem-details';
import { defineField } from '../input/field';

function whyNotARoleMap(value: unknown): string | undefined {
  try {
    parseRoleMap(String(value));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

const whyNotATenant = (value: unknown) =>
  isName(value) ? undefined : 'must be 1 to 200 characters, without control characters';

export const RoleMapField = (): PropertyDecorator =>
  defineField({ schema: { type: 'string' }, check: whyNotARoleMap }, { optional: true });

export const TenantField = (): PropertyDecorator =>
  defineField({ schema: { type: 'string' }, check: whyNotATenant }, { optional: true });

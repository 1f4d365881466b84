import { type Role, ROLES } from '@assay/auth';
import { PageQuery } from '../http/pagination';
import {
  BooleanField,
  EnumField,
  TextField,
  TimestampField,
  UuidField,
} from '../input/field-kinds';

const nullable = true;

export class KeyRequest {
  @TextField({
    matches: { pattern: /^\P{Cc}*$/u, message: 'must have no control characters' },
    description: 'What the key is for. Two keys may share a name, as while one replaces the other.',
  })
  name!: string;

  @EnumField(ROLES, { list: { min: 1, max: ROLES.length } }) roles!: Role[];

  @TimestampField({ optional: true, nullable, description: 'Without it, the key never expires.' })
  expiresAt?: string | null;
}

export class KeyView {
  @UuidField() id!: string;
  @TextField() name!: string;
  @EnumField(ROLES, { list: {} }) roles!: Role[];
  @TextField({ description: 'What events and audit records call the key.' }) subject!: string;
  @TextField() createdBy!: string;
  @TimestampField() createdAt!: string;
  @TimestampField({ nullable }) expiresAt!: string | null;
  @TimestampField({ nullable, description: 'About a second behind.' }) lastUsedAt!: string | null;
  @TimestampField({ nullable }) revokedAt!: string | null;
}

export class NewKeyView extends KeyView {
  @TextField({ description: 'The secret. It is in this answer and no other.' }) key!: string;
}

export class KeyQuery extends PageQuery {
  @BooleanField({ optional: true, description: 'Lists the revoked keys instead of the others.' })
  revoked = false;
}

import {
  BooleanField,
  EtagField,
  NumberField,
  ObjectField,
  PageOf,
  PageQuery,
  TextField,
} from '@assay/platform';
import { IdField } from '../api/fields';

const optional = true;
const nullable = true;

/** One address and nothing else, so that it can never name a second recipient. */
export const EMAIL = {
  pattern: /^[^\s\p{Cc}@,;:<>()[\]"\\]{1,64}@[^\s\p{Cc}@,;:<>()[\]"\\]{1,189}$/u,
  message: 'must be one email address, such as name@example.com',
};
export const MAX_NAME_LENGTH = 200;
export const MAX_ATTRIBUTES_LENGTH = 16_000;
const MAX_MEMBERS = 50_000;

export class UserInput {
  @TextField({ optional, nullable, maxLength: MAX_NAME_LENGTH }) name?: string | null;
  @TextField({ optional, nullable, maxLength: 254, matches: EMAIL }) email?: string | null;
  @IdField({ optional, nullable }) managerId?: string | null;
  @IdField({ optional, nullable }) orgUnitId?: string | null;
  @BooleanField({ optional, description: 'Defaults to true.' }) active?: boolean;
  @ObjectField({ optional, description: 'For group rules. `language` sets that of their mail.' })
  attributes?: Record<string, unknown>;
}

export class UserView {
  @IdField() id!: string;
  @TextField({ nullable }) name!: string | null;
  @TextField({ nullable, maxLength: 254 }) email!: string | null;
  @IdField({ nullable }) managerId!: string | null;
  @IdField({ nullable }) orgUnitId!: string | null;
  @BooleanField() active!: boolean;
  @ObjectField() attributes!: Record<string, unknown>;
  @EtagField() etag!: string;
}

/** What can be edited in a person. */
export type User = Omit<UserView, 'etag'>;

export class UserPage extends PageOf(UserView) {}

export class UserQuery extends PageQuery {
  @TextField({ optional, description: 'Part of an id, a name or an address.' }) search?: string;
  @IdField({ optional, description: 'Includes the units below it.' }) orgUnitId?: string;
  @IdField({ optional, description: 'For a manager, only a group whose members are listed.' })
  groupId?: string;
  @IdField({ optional, description: 'Their direct reports.' }) managerId?: string;
  @BooleanField({ optional }) active?: boolean;
}

export class OrgUnitInput {
  @TextField({ optional, nullable }) name?: string | null;
  @IdField({ optional, nullable }) parentId?: string | null;
}

export class OrgUnitView {
  @IdField() id!: string;
  @TextField({ nullable }) name!: string | null;
  @IdField({ nullable }) parentId!: string | null;
  @EtagField() etag!: string;
}

export class OrgUnitPage extends PageOf(OrgUnitView) {}

export class GroupInput {
  @TextField({ optional, nullable }) name?: string | null;
  @IdField({ optional, nullable, list: { max: MAX_MEMBERS } }) members?: string[] | null;
  @ObjectField({ optional, nullable, description: "A condition over people's attributes." })
  rule?: Record<string, unknown> | null;
}

export class GroupSummary {
  @IdField() id!: string;
  @TextField({ nullable }) name!: string | null;
  @ObjectField({ nullable }) rule!: Record<string, unknown> | null;
}

export class GroupView extends GroupSummary {
  @IdField({ nullable, list: {}, description: 'Null for a rule: list users by `groupId`.' })
  members!: string[] | null;
  @NumberField({ integer: true }) memberCount!: number;
  @EtagField() etag!: string;
}

export class GroupPage extends PageOf(GroupSummary) {}

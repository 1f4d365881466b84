import type { Caller } from '@assay/auth';
import {
  anyText,
  changesBetween,
  Database,
  etagOf,
  invalidBody,
  readCursor,
  type RequestContext,
  toPage,
  type Write,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { getById, withEtag } from './by-id';
import { DirectoryChanges } from './directory-changes';
import {
  MAX_ATTRIBUTES_LENGTH,
  type User,
  type UserInput,
  type UserPage,
  type UserQuery,
  type UserView,
} from './directory.dto';
import { Person } from './directory.entities';
import { applyRules } from './groups.queries';
import { blankUser, findUsers, place, upsertUsers, usersById } from './people.queries';
import { checkSees, checkSeesMembers, seesAttributesOf, visiblePeople } from './visibility';

/** The ETag is of what is shown: a hash of hidden attributes would confirm a guess at them. */
const shownTo = (caller: Caller, user: User): UserView =>
  withEtag(seesAttributesOf(caller, user.id) ? user : { ...user, attributes: {} });

@Injectable()
export class UsersService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly directoryChanges: DirectoryChanges,
  ) {}

  async list(ctx: RequestContext, query: UserQuery): Promise<UserPage> {
    const [after] = readCursor(query, anyText) ?? [];
    const users = await this.database.run(ctx, async (db) => {
      if (query.groupId) await checkSeesMembers(db, ctx, query.groupId);
      return findUsers(db, ctx.tenantId, await visiblePeople(db, ctx), query, after);
    });
    return toPage(
      users,
      query,
      ({ id }) => [id],
      (user) => shownTo(ctx, user),
    );
  }

  get(ctx: RequestContext, id: string): Promise<UserView> {
    return this.database.run(ctx, async (db) => {
      await checkSees(db, ctx, id);
      const { key, ...user } = await getById(db, Person, { tenantId: ctx.tenantId, id }, 'user');
      return shownTo(ctx, user);
    });
  }

  put(ctx: RequestContext, id: string, input: UserInput): Promise<UserView> {
    const user = { ...blankUser(id), ...input };
    if (JSON.stringify(user.attributes).length > MAX_ATTRIBUTES_LENGTH) {
      const error = `must be at most ${MAX_ATTRIBUTES_LENGTH} characters of JSON`;
      throw invalidBody([{ field: 'attributes', error }]);
    }
    return this.writes.run(ctx, async (write) => {
      const before = await usersById(write.db, write.tenantId, [id]);
      write.checkVersion('user', before.has(id) ? etagOf(before.get(id)) : undefined);
      await this.save(write, [user], before);
      return withEtag(user);
    });
  }

  /**
   * Stores the users that differ from `before`, with all that follows: their placement, their
   * groups, the audit trail and whatever listens to the directory. Returns those users.
   */
  async save(write: Write, users: User[], before: Map<string, User>): Promise<User[]> {
    const changed = users.flatMap((user) => {
      const changes = changesBetween(before.get(user.id), user);
      return changes ? [{ user, changes }] : [];
    });
    if (changed.length === 0) return [];

    const saved = changed.map(({ user }) => user);
    const keys = await upsertUsers(write, saved);
    await place(
      write,
      saved
        .filter(({ id, orgUnitId }) => before.get(id)?.orgUnitId !== orgUnitId)
        .map(({ id, orgUnitId }) => ({ key: keys.get(id), orgUnitId })),
    );
    await applyRules(write, saved);
    await write.audit(
      changed.map(({ user, changes }) => ({
        action: 'user.saved',
        subjectId: user.id,
        details: { changes },
      })),
    );
    await this.directoryChanges.report(write, [...keys.values()]);
    return saved;
  }
}

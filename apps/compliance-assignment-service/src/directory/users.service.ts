import type { Caller } from '@assay/auth';
import { anyText, invalidBody, readCursor, toPage } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { checkSees, seesEveryone, visiblePeople } from '../api/scope';
import type { Command } from '../writes/command';
import { Writes } from '../writes/writes';
import {
  MAX_ATTRIBUTES_LENGTH,
  type UserInput,
  type UserPage,
  type UserQuery,
  type UserView,
} from './directory.dto';
import { blankUser, findUsers, saveUsers, usersById } from './people.queries';

/** Attributes are whatever else the HR export had, which may be pay or health. */
const shownTo = (caller: Caller, user: UserView): UserView =>
  seesEveryone(caller) || user.id === caller.subject ? user : { ...user, attributes: {} };

@Injectable()
export class UsersService {
  constructor(
    private readonly db: DataSource,
    private readonly writes: Writes,
  ) {}

  async list(caller: Caller, query: UserQuery): Promise<UserPage> {
    const [after] = readCursor(query, anyText) ?? [];
    const visible = await visiblePeople(this.db.manager, caller);
    const users = await findUsers(this.db.manager, caller.tenantId, visible, query, after);
    return toPage(
      users,
      query,
      ({ id }) => [id],
      (user) => shownTo(caller, user),
    );
  }

  async get(caller: Caller, id: string): Promise<UserView> {
    await checkSees(this.db.manager, caller, id);
    const user = (await usersById(this.db.manager, caller.tenantId, [id])).get(id);
    if (!user) throw notFound(`There is no user "${id}"`);
    return shownTo(caller, user);
  }

  put(command: Command, id: string, input: UserInput): Promise<UserView> {
    const user = { ...blankUser(id), ...input };
    if (JSON.stringify(user.attributes).length > MAX_ATTRIBUTES_LENGTH) {
      const error = `must be at most ${MAX_ATTRIBUTES_LENGTH} characters of JSON`;
      throw invalidBody([{ field: 'attributes', error }]);
    }
    return this.writes.run(command, async (write) => {
      await saveUsers(write, [user], await usersById(write.db, write.tenantId, [id]));
      return user;
    });
  }
}

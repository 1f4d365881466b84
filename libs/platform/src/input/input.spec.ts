import { useService } from '@assay/testing';
import { Body, Controller, Post, Query } from '@nestjs/common';
import { IsEmail, IsInt, IsOptional, IsString, Max, ValidateNested } from 'class-validator';
import fc from 'fast-check';
import { EnumField, ObjectField, quickCheck, readFields, Roles, TextField } from '..';
import { bareService } from '../platform.fixtures';

class Contact {
  @IsEmail() email: string;
}

class Plain {
  @IsString() name: string;
  @IsOptional() @ValidateNested() contact?: Contact;
}

class Mixed extends Plain {
  @TextField({ optional: true, list: {}, maxLength: 3 }) tags?: string[];
}

class PlainQuery {
  @IsOptional() @Max(5) @IsInt() size?: number;
}

@Controller()
class EchoController {
  @Post('plain')
  @Roles('admin')
  plain(@Body() body: Plain, @Query() query: PlainQuery) {
    return { ...body, ...query };
  }

  @Post('mixed')
  @Roles('admin')
  mixed(@Body() body: Mixed) {
    return body;
  }
}

const service = useService(bareService({ controllers: [EchoController] }));
const post = (path, body) => service.as('admin').post(path, body);

describe("class-validator's own decorators", () => {
  it('let good input through, with a number read from the query', async () => {
    const body = { name: 'a', contact: { email: 'a@example.com' } };
    await post('/plain?size=3', body).expect(201, { ...body, size: 3 });
  });

  it.each([
    ['/plain', { name: 1 }, 'name', 'name must be a string'],
    ['/plain', { name: 'a', other: 1 }, 'other', 'is not a known field'],
    ['/plain', { name: 'a', contact: { email: 'a' } }, 'contact.email', 'email must be an email'],
    ['/plain', { name: 'a', contact: [] }, 'contact', 'must be an object'],
    ['/plain?size=6', { name: 'a' }, 'size', 'size must not be greater than 5'],
    ['/mixed', { tags: [] }, 'name', 'name must be a string'],
    ['/mixed', { name: 'a', tags: ['a', 'long'] }, 'tags', 'item 2 must have at most 3 characters'],
  ])('refuse %s %j', async (path, body, field, error) => {
    expect((await post(path, body).expect(400)).body.details).toEqual([{ field, error }]);
  });
});

it('passes the same requests by the quick check as by the full one', () => {
  class Flat {
    @EnumField(['a', 'b']) kind;
    @TextField({ maxLength: 3, list: { max: 2 } }) names;
    @ObjectField({ optional: true, nullable: true }) context;
  }
  const mostly = (good) =>
    fc.oneof({ arbitrary: good, weight: 4 }, fc.constant(undefined), fc.jsonValue({ maxDepth: 1 }));
  const bodies = fc.record({
    kind: mostly(fc.constantFrom('a', 'b')),
    names: mostly(fc.array(mostly(fc.string({ maxLength: 4 })), { maxLength: 3 })),
    context: mostly(fc.constant({})),
  });
  const check = quickCheck(Flat);
  const verdicts = fc.sample(bodies, { seed: 1, numRuns: 500 }).map((body) => {
    const isValid = readFields(Flat, body, 'json').errors.length === 0;
    if (isValid) expect(check(body)).toBe(body);
    else expect(() => check(body)).toThrow('Invalid request body');
    return isValid;
  });
  expect(new Set(verdicts).size).toBe(2);
});

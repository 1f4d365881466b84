import type { Role } from '@assay/auth';
import {
  Ctx,
  Endpoint,
  ManagementWrite,
  MIB,
  type Page,
  PageQuery,
  Policy,
  type RequestContext,
  Roles,
} from '@assay/platform';
import { Body, Controller, Delete, Get, Param, Post, Query, type Type } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import { DeadLetter, DeadLetterPage, Replay, Replayed } from './dead-letters.dto';
import { DeadLetters } from './dead-letters.service';

export function deadLettersController(basePath: string, readers: Role[]): Type {
  @Controller(`${basePath}/dead-letters`)
  class DeadLettersController {
    constructor(private readonly deadLetters: DeadLetters) {}

    @Get()
    @Roles(...readers)
    @Endpoint('List the messages that were set aside, newest first', DeadLetterPage)
    list(@Ctx() ctx: RequestContext, @Query() query: PageQuery): Promise<Page<DeadLetter>> {
      return this.deadLetters.list(ctx, query);
    }

    @Get(':id')
    @Roles(...readers)
    @Endpoint('Read a dead letter whole', DeadLetter)
    get(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<DeadLetter> {
      return this.deadLetters.get(ctx, id);
    }

    @Post(':id/replay')
    @Roles('admin')
    @ManagementWrite()
    @Policy({ body: { as: 'json', maxBytes: 4 * MIB } })
    @Endpoint('Handle a dead letter again, as it is or corrected', Replayed)
    @ApiBody({ type: Replay, required: false })
    replay(
      @Ctx() ctx: RequestContext,
      @Param('id') id: string,
      @Body() body: Replay,
    ): Promise<Replayed> {
      return this.deadLetters.replay(ctx, id, body);
    }

    @Delete(':id')
    @Roles('admin')
    @ManagementWrite()
    @Endpoint('Discard a dead letter')
    discard(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<void> {
      return this.deadLetters.discard(ctx, id);
    }
  }
  return DeadLettersController;
}

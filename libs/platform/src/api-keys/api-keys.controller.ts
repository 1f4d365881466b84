import {
  Body,
  Controller,
  Delete,
  Get,
  Header,
  Headers,
  Param,
  Post,
  Query,
  type Type,
} from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import { Endpoint } from '../http/endpoint';
import { type Page, PageOf } from '../http/pagination';
import { Ctx, type RequestContext } from '../http/request-context';
import { Roles } from '../http/route-policy';
import type { ServiceDefinition } from '../service-definition';
import { ManagementWrite } from '../writes/write-routes';
import { KeyQuery, KeyRequest, KeyView, NewKeyView } from './api-keys.dto';
import { ApiKeys } from './api-keys.service';
import { respell, Respelled, SPELLINGS, spellingOf } from './field-names';

export function apiKeysController(service: ServiceDefinition): Type {
  const spell = spellingOf(service);
  class ApiKeyRequest extends Respelled(KeyRequest, spell) {}
  class ApiKey extends Respelled(KeyView, spell) {}
  class NewApiKey extends Respelled(NewKeyView, spell) {}
  class ApiKeyPage extends PageOf(ApiKey) {}

  @Controller(`${service.basePath}/api-keys`)
  class ApiKeysController {
    constructor(private readonly keys: ApiKeys) {}

    @Post()
    @Roles('admin')
    @ManagementWrite()
    @Header('cache-control', 'no-store')
    @Endpoint('Make a key for this service and tenant', NewApiKey, 201)
    @ApiHeader({
      name: 'Idempotency-Key',
      required: false,
      description: 'A repeat makes no second key. It gets a 409 that names the id of the first.',
    })
    async create(
      @Ctx() ctx: RequestContext,
      @Body() body: ApiKeyRequest,
      @Headers('Idempotency-Key') idempotencyKey?: string,
    ): Promise<NewApiKey> {
      const request = respell(body, SPELLINGS.camelCase) as KeyRequest;
      return respell(await this.keys.create(ctx, request, idempotencyKey), spell);
    }

    @Get()
    @Roles('admin')
    @Endpoint('List the keys and when each was last used, newest first', ApiKeyPage)
    async list(@Ctx() ctx: RequestContext, @Query() query: KeyQuery): Promise<Page<ApiKey>> {
      const page = await this.keys.list(ctx, query);
      return { ...page, data: page.data.map((key) => respell(key, spell)) };
    }

    @Delete(':id')
    @Roles('admin')
    @ManagementWrite()
    @Endpoint('Revoke a key, on every replica within 2 s')
    revoke(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<void> {
      return this.keys.revoke(ctx, id);
    }
  }
  return ApiKeysController;
}

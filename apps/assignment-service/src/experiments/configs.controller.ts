import { validateVariantConfig } from '@assay/config-validation';
import {
  BooleanField,
  Endpoint,
  ObjectField,
  Roles,
  StoresNothing,
  TextField,
} from '@assay/platform';
import { Body, Controller, Post } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';

class ConfigVerdict {
  @BooleanField() is_valid!: boolean;
  @TextField({ list: {}, maxLength: 2 ** 21 }) errors!: string[];
  @ObjectField({ nullable: true }) normalized_config!: object | null;
}

@Controller('api/v1/configs')
export class ConfigsController {
  @Post('validate')
  @Roles('experimenter', 'producer', 'service')
  @StoresNothing()
  @Endpoint('Check a variant config; an invalid one is a 200 too', ConfigVerdict)
  @ApiBody({ schema: { description: 'The config. Any JSON value gets a verdict.' } })
  validate(@Body() config: unknown): ConfigVerdict {
    return validateVariantConfig(config);
  }
}

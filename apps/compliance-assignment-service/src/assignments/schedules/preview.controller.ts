import { Clock, Endpoint, Roles, StoresNothing } from '@assay/platform';
import { Body, Controller, Post } from '@nestjs/common';
import { preview } from './preview';
import { Preview, PreviewRequest } from './preview.dto';

@Controller('api/v1/assignments')
export class PreviewController {
  constructor(private readonly clock: Clock) {}

  @Post('preview')
  @Roles('compliance_admin')
  @StoresNothing()
  @Endpoint('Show the first dates of a schedule, and store nothing', Preview)
  preview(@Body() body: PreviewRequest): Preview {
    return preview(body, this.clock.now());
  }
}

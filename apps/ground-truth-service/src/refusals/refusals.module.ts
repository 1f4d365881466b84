import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { RefusalsController } from './refusals.controller';
import { RefusalsService } from './refusals.service';

@Module({
  imports: [DatasetsModule],
  controllers: [RefusalsController],
  providers: [RefusalsService],
  exports: [RefusalsService],
})
export class RefusalsModule {}

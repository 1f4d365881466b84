import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { ErasureController } from './erasure.controller';
import { ErasureService } from './erasure.service';
import { Retention } from './retention';

@Module({
  imports: [BusModule],
  controllers: [ErasureController],
  providers: [ErasureService, Retention],
})
export class ErasureModule {}

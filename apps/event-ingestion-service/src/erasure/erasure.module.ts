import { UnitsModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { ErasureController } from './erasure.controller';
import { ErasureService } from './erasure.service';
import { InFlight } from './in-flight';
import { Retention } from './retention';

@Module({
  imports: [UnitsModule],
  controllers: [ErasureController],
  providers: [ErasureService, InFlight, Retention],
  exports: [InFlight],
})
export class ErasureModule {}

import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { ItemsModule } from '../items/items.module';
import { AgreementController } from './agreement.controller';
import { AgreementService } from './agreement.service';

@Module({
  imports: [DatasetsModule, ItemsModule],
  controllers: [AgreementController],
  providers: [AgreementService],
})
export class AgreementModule {}

import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { ItemsModule } from '../items/items.module';
import { ImportsController } from './imports.controller';
import { ImportsService } from './imports.service';

@Module({
  imports: [DatasetsModule, ItemsModule],
  controllers: [ImportsController],
  providers: [ImportsService],
})
export class ImportsModule {}

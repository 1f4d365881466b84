import { Module } from '@nestjs/common';
import { CompletionsModule } from '../completions/completions.module';
import { DirectoryModule } from '../directory/directory.module';
import { WritesModule } from '../writes/writes.module';
import { ImportsController } from './imports.controller';
import { ImportsService } from './imports.service';

/** Files of people and of completions. */
@Module({
  imports: [CompletionsModule, DirectoryModule, WritesModule],
  controllers: [ImportsController],
  providers: [ImportsService],
})
export class ImportsModule {}

import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { JudgeClientModule } from '../judge/model/judge-client.module';
import { ComparisonsService } from './comparing/comparisons.service';
import { RunJudging } from './run-judging';
import { RunsController } from './runs.controller';
import { RunsService } from './runs.service';
import { SubmissionsService } from './submissions.service';

@Module({
  imports: [DatasetsModule, JudgeClientModule],
  controllers: [RunsController],
  providers: [RunsService, SubmissionsService, ComparisonsService, RunJudging],
})
export class RunsModule {}

import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { OfrepController } from './ofrep.controller';
import { OfrepService } from './ofrep.service';

@Module({
  imports: [AssignmentsModule],
  controllers: [OfrepController],
  providers: [OfrepService],
})
export class OfrepModule {}

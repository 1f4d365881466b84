import { Module } from '@nestjs/common';
import { IntakeModule } from '../intake/intake.module';
import { OtlpController } from './otlp.controller';
import { OtlpService } from './otlp.service';
import { SpanClaims } from './span-claims';

@Module({
  imports: [IntakeModule],
  controllers: [OtlpController],
  providers: [OtlpService, SpanClaims],
})
export class OtlpModule {}

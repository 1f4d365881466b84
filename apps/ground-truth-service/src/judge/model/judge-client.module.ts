import { Module } from '@nestjs/common';
import { JudgeClient } from './judge-client';

@Module({ providers: [JudgeClient], exports: [JudgeClient] })
export class JudgeClientModule {}

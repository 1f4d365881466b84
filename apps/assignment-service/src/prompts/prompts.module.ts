import { Module } from '@nestjs/common';
import { PromptCache } from './prompt-cache';
import { PromptsController } from './prompts.controller';
import { PromptsService } from './prompts.service';

@Module({
  controllers: [PromptsController],
  providers: [PromptCache, PromptsService],
  exports: [PromptCache],
})
export class PromptsModule {}

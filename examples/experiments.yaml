experiments:
  - name: support_prompt
    description: Does a shorter prompt resolve as many conversations?
    unit_type: user
    status: active
    targeting: { app_version: { $vgte: '2.0' } }
    auto_pause: true
    variants:
      - name: long # The first variant is the control.
        allocation: 0.5
        prompt: { file: prompts/support-long.txt }
        config:
          execution_strategy: prompt_template
          prompt_config:
            model_provider: anthropic
            model_name: claude-sonnet-4.5
      - name: short
        allocation: 0.5
        prompt:
          template: You support {{product}}. Answer in at most three sentences.
        config:
          execution_strategy: prompt_template
          prompt_config:
            model_provider: anthropic
            model_name: claude-sonnet-4.5
          params: { max_tokens: 512 }
    metrics:
      - { name: resolved, event_type: flow_completed, kind: conversion, role: primary }
      - name: latency
        event_type: message_sent
        kind: mean
        field: latency_ms
        goal: decrease
        role: guardrail

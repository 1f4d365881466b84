experiments:
  - name: tutor_prompt
    description: Synthetic example. Does explaining at length make a tutor's sums right more often?
    unit_type: user
    status: active
    variants:
      - name: concise
        allocation: 0.5
        prompt: { template: Give only the result. }
        config: &config
          execution_strategy: prompt_template
          prompt_config: { model_provider: anthropic, model_name: claude-sonnet-4.5 }
      - name: wordy
        allocation: 0.5
        prompt: { template: Say how carefully you worked before you give the result. }
        config: *config
    metrics:
      - { name: correct, kind: judged, field: correct, role: primary }
      - { name: by the judge alone, kind: mean, event_type: custom.answer_judged, field: correct }

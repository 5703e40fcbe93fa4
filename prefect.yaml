name: spanwise

deployments:
  - name: nightly
    description: Assess the whole network.
    entrypoint: spanwise.flows.assess.assess_network
    parameters:
      study: "{{ $SPANWISE_STUDY }}"
      results: "{{ $SPANWISE_RESULTS }}"
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    work_pool:
      name: spanwise

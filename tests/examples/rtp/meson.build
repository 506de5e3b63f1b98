foreach name, arguments : {
  'RTSP example': files('serve_test.py'),
  'retransmission example': [files('repair_test.py'), 'retransmission'],
  'FEC example': [files('repair_test.py'), 'fec'],
}
  test(name, python, args: ['-B', arguments], depends: plugin, env: test_env, timeout: 120)
endforeach

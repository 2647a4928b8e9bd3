title: "spacy-seqlab: start with the workflow `all`. docs/training.md#the-workflow shows how to use your own files"
description: >
  `spacy project run all` trains on the sample in corpus/. For your own corpus, run
  `spacy project run all . --vars.train FILE --vars.lang es`. The dot is needed.
  Without --vars.dev and --vars.test, those are held out of your file.

vars:
  train: "corpus/train.conll"
  dev: "corpus/dev.conll"
  test: "corpus/test.conll"
  lang: "en"
  output: "training"
  # What to learn. Empty means the tags and entities that the training file has.
  # Or entities, tag or pos alone. Or chunks, segmentation, dialogue or roles, each with its own sample.
  task: ""
  # For the task `chunks`: the span group that the spans go to.
  spans_key: "chunks"

  # As in `seqlab convert`. Empty means detected.
  format: ""
  encoding: ""
  columns: ""

  # "auto" picks from configs/ by the task and the labels in the training file.
  config: "auto"
  # A folder of word lists (*.txt), or "none". "auto" is gazetteers/ beside the training file.
  gazetteers: "auto"
  # A Hugging Face model such as FacebookAI/roberta-base, a file of vectors, or a spaCy pipeline.
  embeddings: ""
  # Text with no labels for hmm_tagger to learn from too, such as corpus/unlabelled.txt.
  unlabelled: ""
  # A Python file that registers your own functions.
  code: ""
  # A Dask scheduler's address, or "local". Empty means this process.
  scheduler: ""
  # A folder where long training saves its progress, and from which it resumes.
  checkpoints: ""

  # For `neural`: embeddings, lstm, bilstm, bigru, cnn or transformer, and the most updates (0: the config's).
  encoder: "cnn"
  steps: 0
  # For `compare`: models or config files, with commas between them. Empty means all models.
  models: ""
  # For `package`.
  name: "seqlab"
  version: "0.1.0"
  # For `ewt` and `wnut17`. Each is a URL or a local folder.
  ewt_source: "https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/15d613d8447b3478787d4c278730a1e48a945efb"
  wnut17_source: "https://raw.githubusercontent.com/leondz/emerging_entities_17/e52a2d2a71ac1a051ca2d532eef28653c5c02603"

workflows:
  all: [convert, train, calibrate, evaluate]
  tuned: [convert, tune, calibrate, evaluate]
  neural: [convert, train-neural, evaluate]
  compare: [convert, compare-models]
  ewt: [fetch-ewt, train, calibrate, evaluate]
  wnut17: [fetch-wnut17, train-wnut17, calibrate, evaluate]

# No step is skipped as unchanged: most take seconds, and read files that deps cannot name.
commands:
  - name: convert
    help: "Read the labelled files: the sample, or --vars.train, .dev and .test"
    script:
      - >-
        python -m spacy_seqlab project convert "${vars.output}" "${vars.train}" "${vars.dev}" "${vars.test}"
        --task "${vars.task}" --lang "${vars.lang}" --spans-key "${vars.spans_key}" --code "${vars.code}"
        --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
    # No deps: spaCy joins list items that are bare variables into one path.
    outputs: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy", "${vars.output}/test.spacy"]
    no_skip: true

  - name: train
    help: "Learn tags and entities, or --vars.task chunks, segmentation, dialogue or roles"
    script:
      - >-
        python -m spacy_seqlab project train "${vars.output}" --source "${vars.train}"
        --task "${vars.task}" --lang "${vars.lang}" --config "${vars.config}" --code "${vars.code}"
        --gazetteers "${vars.gazetteers}" --unlabelled "${vars.unlabelled}" --spans-key "${vars.spans_key}"
        --steps "${vars.steps}" --scheduler "${vars.scheduler}" --checkpoints "${vars.checkpoints}"
        --embeddings "${vars.embeddings}"
    deps: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: tune
    help: "Search for the settings that score best on the dev file, and train with them"
    script:
      - >-
        python -m spacy_seqlab project train "${vars.output}" --source "${vars.train}" --tune
        --task "${vars.task}" --lang "${vars.lang}" --config "${vars.config}" --code "${vars.code}"
        --gazetteers "${vars.gazetteers}" --unlabelled "${vars.unlabelled}" --spans-key "${vars.spans_key}"
        --steps "${vars.steps}" --scheduler "${vars.scheduler}" --checkpoints "${vars.checkpoints}"
        --embeddings "${vars.embeddings}"
    deps: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: train-neural
    help: "Train a neural network: --vars.encoder cnn, embeddings, lstm, bilstm, bigru or transformer"
    script:
      - >-
        python -m spacy_seqlab project train "${vars.output}" --source "${vars.train}" --encoder "${vars.encoder}"
        --task "${vars.task}" --lang "${vars.lang}" --config "${vars.config}" --code "${vars.code}"
        --gazetteers "${vars.gazetteers}" --unlabelled "${vars.unlabelled}" --spans-key "${vars.spans_key}"
        --steps "${vars.steps}" --scheduler "${vars.scheduler}" --checkpoints "${vars.checkpoints}"
        --embeddings "${vars.embeddings}"
    deps: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: calibrate
    help: "Make the pipeline's confidences match how often it is right on the dev file"
    script:
      - >-
        python -m spacy_seqlab calibrate "${vars.output}/model-best" "${vars.output}/dev.spacy"
        --keep-going --code "${vars.code}"
    deps: ["${vars.output}/model-best", "${vars.output}/dev.spacy"]
    no_skip: true

  - name: evaluate
    help: "Score the pipeline on the test file, beside a baseline, and write report.html"
    script:
      - >-
        python -m spacy_seqlab evaluate "${vars.output}/model-best" "${vars.output}/test.spacy"
        --train "${vars.output}/train.spacy" --output "${vars.output}/scores.json" --code "${vars.code}"
        --report "${vars.output}/report.html"
    deps: ["${vars.output}/model-best", "${vars.output}/test.spacy", "${vars.output}/train.spacy"]
    outputs: ["${vars.output}/scores.json", "${vars.output}/report.html"]
    no_skip: true

  - name: package
    help: "Build a wheel of the trained pipeline, for pip to install"
    script:
      - >-
        python -m spacy_seqlab project package "${vars.output}/model-best" "${vars.output}/wheels"
        --name "${vars.name}" --version "${vars.version}" --code "${vars.code}"
    deps: ["${vars.output}/model-best"]
    outputs: ["${vars.output}/wheels"]
    no_skip: true

  - name: compare-models
    help: "Train each kind of model, and print its score, speed and size"
    script:
      - >-
        python -m spacy_seqlab compare "${vars.output}/train.spacy" "${vars.output}/test.spacy"
        --models "${vars.models}" --task "${vars.task}" --lang "${vars.lang}" --code "${vars.code}"
        --output "${vars.output}/comparison.json"
    deps: ["${vars.output}/train.spacy", "${vars.output}/test.spacy"]
    outputs: ["${vars.output}/comparison.json"]
    no_skip: true

  - name: fetch-ewt
    help: "Download and read UD English-EWT (parts of speech, CC BY-SA 4.0)"
    script:
      - python -m spacy_seqlab project fetch "${vars.ewt_source}" assets/ewt
      - >-
        python -m spacy_seqlab project convert "${vars.output}" assets/ewt/en_ewt-ud-train.conllu
        assets/ewt/en_ewt-ud-dev.conllu assets/ewt/en_ewt-ud-test.conllu
    outputs: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy", "${vars.output}/test.spacy"]
    no_skip: true

  - name: fetch-wnut17
    help: "Download and read WNUT17 (entities in social media, CC BY 4.0)"
    script:
      - python -m spacy_seqlab project fetch "${vars.wnut17_source}" assets/wnut17
      - >-
        python -m spacy_seqlab project convert "${vars.output}" assets/wnut17/wnut17train.conll
        assets/wnut17/emerging.dev.conll assets/wnut17/emerging.test.annotated
    outputs: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy", "${vars.output}/test.spacy"]
    no_skip: true

  - name: train-wnut17
    help: "Learn WNUT17's entities, with the config for noisy text"
    script:
      - >-
        python -m spacy_seqlab project train "${vars.output}" --source assets/wnut17/wnut17train.conll --recogniser noisy_ner
        --task "${vars.task}" --lang "${vars.lang}" --config "${vars.config}" --code "${vars.code}"
        --gazetteers "${vars.gazetteers}" --unlabelled "${vars.unlabelled}" --spans-key "${vars.spans_key}"
        --steps "${vars.steps}" --scheduler "${vars.scheduler}" --checkpoints "${vars.checkpoints}"
        --embeddings "${vars.embeddings}"
    deps: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/model-best"]
    no_skip: true

assets:
  - dest: "assets/ewt/en_ewt-ud-train.conllu"
    url: "${vars.ewt_source}/en_ewt-ud-train.conllu"
    checksum: "fa9865539033efcf99ea90f8b93d6646"
    extra: true
  - dest: "assets/ewt/en_ewt-ud-dev.conllu"
    url: "${vars.ewt_source}/en_ewt-ud-dev.conllu"
    checksum: "cb1da95ff28a449cb9bc286c922e15e1"
    extra: true
  - dest: "assets/ewt/en_ewt-ud-test.conllu"
    url: "${vars.ewt_source}/en_ewt-ud-test.conllu"
    checksum: "01630da0129f8600ef761dbcfd18b9e2"
    extra: true
  - dest: "assets/wnut17/wnut17train.conll"
    url: "${vars.wnut17_source}/wnut17train.conll"
    checksum: "c213127d9438fb2c64fe0fabe8644489"
    extra: true
  - dest: "assets/wnut17/emerging.dev.conll"
    url: "${vars.wnut17_source}/emerging.dev.conll"
    checksum: "29ad3845ac26a060fa3eecce3eb6c0fb"
    extra: true
  - dest: "assets/wnut17/emerging.test.annotated"
    url: "${vars.wnut17_source}/emerging.test.annotated"
    checksum: "811aac4001facfa08a1b56ee0a9c094a"
    extra: true

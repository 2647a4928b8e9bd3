title: "Train a tagger and an entity recogniser with spacy-seqlab"
description: >
  `spacy project run all` trains on the sample in corpus/. For your own corpus, run
  `spacy project run all . --vars.train FILE --vars.dev FILE --vars.test FILE --vars.lang es`.
  The dot is needed. See docs/workflow.md.

vars:
  train: "corpus/train.conll"
  dev: "corpus/dev.conll"
  test: "corpus/test.conll"
  lang: "en"
  # As in `seqlab convert`. Empty means detected.
  format: ""
  encoding: ""
  columns: ""
  # "auto" picks from configs/ by the labels in the training file.
  config: "auto"
  # What "auto" picks for entities with no tags.
  entity_config: "configs/ner.cfg"
  # A folder of word lists (*.txt), or "none". "auto" is gazetteers/ beside the training file.
  gazetteers: "auto"
  # Text with no labels for hmm_tagger: a text file or a .spacy file.
  # Left empty, `all` uses none, and `unlabelled` takes unlabelled.txt beside the training file.
  unlabelled: ""
  # For the neural workflows: the most updates. 0 means as in the config.
  steps: 0
  # A Python file that registers your own feature extractors.
  code: ""
  # For `chunks`: the span group that the spans go to.
  spans_key: "chunks"
  # For `compare`: models or config files, with commas between them. Empty means all models.
  models: ""
  # For `compare` and the neural workflows: entities, tag or pos. Empty means detected.
  task: ""
  output: "training"
  name: "seqlab"
  version: "0.1.0"
  # Each is a URL or a local folder.
  ewt_source: "https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/15d613d8447b3478787d4c278730a1e48a945efb"
  wnut17_source: "https://raw.githubusercontent.com/leondz/emerging_entities_17/e52a2d2a71ac1a051ca2d532eef28653c5c02603"

workflows:
  all: [convert, train, calibrate, evaluate]
  tuned: [convert, tune, train-tuned, calibrate, evaluate]
  unlabelled: [convert, train-unlabelled, calibrate, evaluate]
  compare: [convert, compare-models]
  chunks: [train-chunks, calibrate, evaluate]
  segment: [train-segmentation, calibrate, evaluate]
  dialogue: [train-dialogue, calibrate, evaluate]
  roles: [train-roles, calibrate, evaluate]
  ewt: [download-ewt, train-ewt]
  wnut17: [download-wnut17, train-wnut17]
  neural-embeddings: [convert, train-embeddings, evaluate]
  neural-lstm: [convert, train-lstm, evaluate]
  neural-bilstm: [convert, train-bilstm, evaluate]
  neural-cnn: [convert, train-cnn, evaluate]
  neural-transformer: [convert, train-transformer, evaluate]

# No step is skipped as unchanged: each takes seconds, and reads files that deps cannot name.
commands:
  - name: convert
    help: "Convert the three labelled files to spaCy's format"
    script:
      - >-
        python -m spacy_seqlab convert "${vars.train}" "${vars.output}/train.spacy" --lang "${vars.lang}"
        --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
      - >-
        python -m spacy_seqlab convert "${vars.dev}" "${vars.output}/dev.spacy" --lang "${vars.lang}"
        --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
      - >-
        python -m spacy_seqlab convert "${vars.test}" "${vars.output}/test.spacy" --lang "${vars.lang}"
        --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
    # No deps: spaCy joins list items that are bare variables into one path.
    outputs: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy", "${vars.output}/test.spacy"]
    no_skip: true

  - name: train
    help: "Train a tagger, an entity recogniser or both, as the corpus's labels allow"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.config}" --entity-config "${vars.entity_config}"
        --gazetteers "${vars.gazetteers}" --code "${vars.code}" --unlabelled "${vars.unlabelled}"
        --task "${vars.task}" --steps "${vars.steps}"
    deps: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: train-unlabelled
    help: "Train as `train` does, with the tagger also learning from text that has no labels"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.config}" --gazetteers "${vars.gazetteers}" --code "${vars.code}"
        --unlabelled "${vars.unlabelled}" --find-unlabelled
    deps: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: tune
    help: "Search the settings of the config that `train` would use, on the dev file"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.config}" --entity-config "${vars.entity_config}"
        --gazetteers "${vars.gazetteers}" --save-config "${vars.output}/untuned.cfg"
      - >-
        python -m spacy_seqlab tune "${vars.output}/untuned.cfg" "${vars.output}/train.spacy"
        --dev "${vars.output}/dev.spacy" --output "${vars.output}/tuned.cfg" --lang "${vars.lang}"
        --code "${vars.code}"
    deps: ["${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/tuned.cfg"]
    no_skip: true

  - name: train-tuned
    help: "Train as `train` does, with the config that `tune` wrote"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.output}/tuned.cfg"
        --gazetteers "${vars.gazetteers}" --code "${vars.code}" --unlabelled "${vars.unlabelled}"
    deps: ["${vars.output}/tuned.cfg", "${vars.output}/train.spacy", "${vars.output}/dev.spacy"]
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: train-chunks
    help: "Convert the three files, and train a chunker, or a labeller of fields"
    script:
      - >-
        python scripts/convert_task.py chunks "${vars.output}" "${vars.train}" "${vars.dev}" "${vars.test}"
        --lang "${vars.lang}" --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
        --spans-key "${vars.spans_key}"
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.config}" --task-config configs/chunks.cfg --entity-config "${vars.entity_config}"
        --gazetteers "${vars.gazetteers}" --code "${vars.code}" --unlabelled "${vars.unlabelled}"
        --spans-key "${vars.spans_key}"
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: train-segmentation
    help: "Convert the three files, and train a word segmenter, and a tagger if there are tags"
    script:
      - >-
        python scripts/convert_task.py segmentation "${vars.output}" "${vars.train}" "${vars.dev}" "${vars.test}"
        --lang "${vars.lang}" --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.config}" --task-config configs/segmenter.cfg
        --gazetteers "${vars.gazetteers}" --code "${vars.code}" --unlabelled "${vars.unlabelled}"
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: train-dialogue
    help: "Convert the three files, and train a tagger of dialogue acts"
    script:
      - >-
        python scripts/convert_task.py dialogue "${vars.output}" "${vars.train}" "${vars.dev}" "${vars.test}"
        --lang "${vars.lang}" --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.config}" --task-config configs/dialogue.cfg
        --gazetteers "${vars.gazetteers}" --code "${vars.code}" --unlabelled "${vars.unlabelled}"
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: train-roles
    help: "Convert the three files, and train a labeller of semantic roles"
    script:
      - >-
        python scripts/convert_task.py roles "${vars.output}" "${vars.train}" "${vars.dev}" "${vars.test}"
        --lang "${vars.lang}" --format "${vars.format}" --encoding "${vars.encoding}" --columns "${vars.columns}"
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config "${vars.config}" --task-config configs/roles.cfg
        --gazetteers "${vars.gazetteers}" --code "${vars.code}" --unlabelled "${vars.unlabelled}"
    outputs: ["${vars.output}/model-best"]
    no_skip: true

  - name: calibrate
    help: "Fit the pipeline's confidences to the dev file"
    script:
      - >-
        python -m spacy_seqlab calibrate "${vars.output}/model-best" "${vars.output}/dev.spacy"
        --keep-going --code "${vars.code}"
    deps: ["${vars.output}/model-best", "${vars.output}/dev.spacy"]
    no_skip: true

  - name: train-embeddings
    help: "Train a CRF on word embeddings alone"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config configs/neural/embeddings.cfg --task "${vars.task}" --steps "${vars.steps}" --code "${vars.code}"
    no_skip: true

  - name: train-lstm
    help: "Train a CRF on a one-way LSTM"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config configs/neural/lstm.cfg --task "${vars.task}" --steps "${vars.steps}" --code "${vars.code}"
    no_skip: true

  - name: train-bilstm
    help: "Train a CRF on a BiLSTM"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config configs/neural/bilstm.cfg --task "${vars.task}" --steps "${vars.steps}" --code "${vars.code}"
    no_skip: true

  - name: train-cnn
    help: "Train a CRF on spaCy's small CNN"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config configs/neural/cnn.cfg --task "${vars.task}" --steps "${vars.steps}" --code "${vars.code}"
    no_skip: true

  - name: train-transformer
    help: "Train a CRF on a pretrained transformer"
    script:
      - >-
        python scripts/train.py "${vars.output}" --source "${vars.train}" --lang "${vars.lang}"
        --config configs/neural/transformer.cfg --task "${vars.task}" --steps "${vars.steps}" --code "${vars.code}"
    no_skip: true

  - name: evaluate
    help: "Score the pipeline on the test file, beside a baseline, and write a report"
    script:
      - >-
        python -m spacy_seqlab evaluate "${vars.output}/model-best" "${vars.output}/test.spacy"
        --train "${vars.output}/train.spacy" --output "${vars.output}/scores.json" --code "${vars.code}"
        --report "${vars.output}/report.html"
    deps: ["${vars.output}/model-best", "${vars.output}/test.spacy", "${vars.output}/train.spacy"]
    outputs: ["${vars.output}/scores.json", "${vars.output}/report.html"]
    no_skip: true

  - name: compare-models
    help: "Train each model, and print its score, speed and size on the test file"
    script:
      - >-
        python -m spacy_seqlab compare "${vars.output}/train.spacy" "${vars.output}/test.spacy"
        --models "${vars.models}" --task "${vars.task}" --lang "${vars.lang}" --code "${vars.code}"
        --output "${vars.output}/comparison.json"
    deps: ["${vars.output}/train.spacy", "${vars.output}/test.spacy"]
    outputs: ["${vars.output}/comparison.json"]
    no_skip: true

  - name: package
    help: "Build a wheel of the trained pipeline"
    script:
      - >-
        python scripts/package.py "${vars.output}/model-best" "${vars.output}/wheels"
        --name "${vars.name}" --version "${vars.version}" --code "${vars.code}"
    deps: ["${vars.output}/model-best"]
    outputs: ["${vars.output}/wheels"]
    no_skip: true

  - name: download-ewt
    help: "Fetch and check UD English-EWT (parts of speech, CC BY-SA 4.0)"
    script:
      - python scripts/download.py "${vars.ewt_source}" assets/ewt

  - name: train-ewt
    help: "Run `all` on UD English-EWT"
    script:
      - >-
        python -m spacy project run all .
        --vars.train assets/ewt/en_ewt-ud-train.conllu
        --vars.dev assets/ewt/en_ewt-ud-dev.conllu
        --vars.test assets/ewt/en_ewt-ud-test.conllu
        --vars.config "${vars.config}" --vars.gazetteers "${vars.gazetteers}"
        --vars.code "${vars.code}" --vars.output "${vars.output}" --vars.unlabelled "${vars.unlabelled}"

  - name: download-wnut17
    help: "Fetch and check WNUT17 (entities in noisy English, CC BY 4.0)"
    script:
      - python scripts/download.py "${vars.wnut17_source}" assets/wnut17

  - name: train-wnut17
    help: "Run `all` on WNUT17, with the config for noisy text"
    script:
      - >-
        python -m spacy project run all .
        --vars.train assets/wnut17/wnut17train.conll
        --vars.dev assets/wnut17/emerging.dev.conll
        --vars.test assets/wnut17/emerging.test.annotated
        --vars.entity_config configs/noisy_ner.cfg
        --vars.config "${vars.config}" --vars.gazetteers "${vars.gazetteers}"
        --vars.code "${vars.code}" --vars.output "${vars.output}"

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

AWSTemplateFormatVersion: "2010-09-09"
Description: The chat-rooms API and page behind a Lambda function URL

Parameters:
  CodeBucket:
    Type: String
    Description: The S3 bucket that holds the zip from `make lambda`
  CodeKey:
    Type: String
    Description: The zip's key. Use a new one for each release, or the function is not updated.
  SecretArn:
    Type: String
    Description: The full ARN of the Secrets Manager secret that holds the settings as JSON
    AllowedPattern: "arn:.+:secretsmanager:.+"
  LogRetentionDays:
    Type: Number
    Default: 30
  Tick:
    Type: String
    Description: >-
      Whether to call `tick` every minute. Retention, webhooks, pushes and attachments need that.
      It is on by default, because a template cannot see which of them the secret turns on.
    AllowedValues: ["off", "on"]
    Default: "on"
  Files:
    Type: String
    Description: Whether to make a private bucket for attachments. It turns the schedule on too.
    AllowedValues: ["off", "on"]
    Default: "off"

Conditions:
  HasFiles: !Equals [!Ref Files, "on"]
  Ticks: !Or [!Equals [!Ref Tick, "on"], !Condition HasFiles]

Resources:
  Logs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  Bucket:
    Type: AWS::S3::Bucket
    Condition: HasFiles
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      CorsConfiguration:
        CorsRules: # any origin, since it is the signature that grants access
          - AllowedOrigins: ["*"]
            AllowedMethods: [GET, PUT]
            AllowedHeaders: [content-type]

  Role:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal:
              Service: lambda.amazonaws.com
            Action: sts:AssumeRole
      Policies:
        - PolicyName: write-logs-and-read-settings
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt Logs.Arn
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref SecretArn
              - !If
                - HasFiles
                - Effect: Allow # without ListBucket, S3 answers 403 and not 404 for a missing object
                  Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:ListBucket]
                  Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
                - !Ref AWS::NoValue

  Function:
    Type: AWS::Lambda::Function
    Properties:
      Code:
        S3Bucket: !Ref CodeBucket
        S3Key: !Ref CodeKey
      Handler: api.chat_rooms.handler
      Runtime: python3.12
      Architectures: [x86_64]
      MemorySize: 1024 # for the share of a CPU that comes with it, which bcrypt needs
      Timeout: 15
      Role: !GetAtt Role.Arn
      LoggingConfig:
        LogGroup: !Ref Logs
      Environment:
        Variables:
          CHAT_SECRETS_ID: !Ref SecretArn
          CHAT_S3_URL: !If [HasFiles, !Sub "https://${Bucket.RegionalDomainName}", !Ref AWS::NoValue]

  Url:
    Type: AWS::Lambda::Url
    Properties:
      TargetFunctionArn: !GetAtt Function.Arn
      AuthType: NONE

  # A public URL needs both permissions.
  AnyoneMayCallTheUrl:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref Function
      Principal: "*"
      Action: lambda:InvokeFunctionUrl
      FunctionUrlAuthType: NONE

  TheUrlMayInvokeTheFunction:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref Function
      Principal: "*"
      Action: lambda:InvokeFunction
      InvokedViaFunctionUrl: true

  Schedule:
    Type: AWS::Events::Rule
    Condition: Ticks
    Properties:
      ScheduleExpression: rate(1 minute)
      Targets:
        - Id: tick
          Arn: !GetAtt Function.Arn

  TheScheduleMayInvokeTheFunction:
    Type: AWS::Lambda::Permission
    Condition: Ticks
    Properties:
      FunctionName: !Ref Function
      Principal: events.amazonaws.com
      Action: lambda:InvokeFunction
      SourceArn: !GetAtt Schedule.Arn

Outputs:
  Page:
    Value: !GetAtt Url.FunctionUrl
  Api:
    Value: !Sub ${Url.FunctionUrl}api/chat-rooms
